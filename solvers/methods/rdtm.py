"""The reduced differential transform method (RDTM) for y_t + y_x = F(y).

The transform of y is U_k(x), its k-th Taylor coefficient in t. The transform rules turn the equation into

    (k + 1) U_{k+1} = -dU_k/dx + F_k,

and give F_k one operation at a time: sums term by term, products as convolutions, and quotients and
exponentials by the recurrences that follow from those. Unlike ADM it takes no derivative of F.
"""

import numpy as np

from solvers.kernel import tape as op
from solvers.kernel.tape import Tape
from solvers.methods import jets
from solvers.methods.radius import radius_of
from solvers.methods.taylor import Taylor
from solvers.methods.transport import TransportSeries
from solvers.model.batch import Batch
from solvers.model.transport import transport_of
from solvers.support.arrays import Floats

_RADIUS_TERMS = 40


def _transform(tape: Tape, slots: Floats, k: int, length: int) -> None:
    """Fill in the k-th transform of every slot. `slots` is (slot, k, power of x, case)."""
    for operation, result, a, b, c in tape.rows:
        if operation == op.LINEAR:
            weighted = (slots[term, k] * slots[weight, 0, 0] for term, weight in tape.terms[a:b])
            slots[result, k] = sum(weighted, slots[c, k])
        elif operation in (op.PRODUCT, op.SQUARE):
            slots[result, k] = jets.summed_products(slots[a, : k + 1], slots[b, k::-1], length)
        elif operation == op.QUOTIENT:
            known = jets.summed_products(slots[result, :k], slots[b, k:0:-1], length)
            slots[result, k] = jets.divided(slots[a, k] - known, slots[b, 0])
        elif operation == op.EXP and k == 0:
            slots[result, 0] = jets.exponential(slots[a, 0])
        elif operation == op.EXP:
            rate = slots[a, 1 : k + 1] * np.arange(1, k + 1)[:, None, None]
            slots[result, k] = jets.summed_products(rate, slots[result, k - 1 :: -1], length) / k
        else:
            raise NotImplementedError("RDTM has rules for sums, products, quotients and exponentials.")


class RDTM(TransportSeries):
    key = "rdtm"
    label = "RDTM"

    def source(self, batch: Batch, k: int, transformed: Floats, current: Floats) -> Floats:
        """F_k as it enters the recurrence. A paper's printed recurrence may differ here."""
        return transformed

    def terms(self, batch: Batch) -> Floats:
        system, order = transport_of(batch), batch.order
        tape, start = system.tape, system.initial_jets(batch, order + 2)
        states = len(start)
        slots = np.zeros((tape.slots, order + 1, *start.shape[1:]))
        slots[tape.constant_slots, 0, 0] = batch.constants
        slots[:states, 0] = start
        for k in range(order):
            _transform(tape, slots, k, order + 1 - k)
            source = self.source(batch, k, slots[tape.rates, k], slots[:states, k])
            slots[:states, k + 1] = (source - jets.derivative(slots[:states, k])) / (k + 1)
        return slots[:states]

    def radius(self, batch: Batch) -> float:
        if transport_of(batch).is_uniform:
            return Taylor().radius(batch)
        # The series as it should be, whatever a subclass makes of it.
        series = RDTM().coefficients(batch.changed(order=_RADIUS_TERMS))[:, :, 0]
        return radius_of(np.abs(series).max(axis=0))
