"""Series solutions of reactor models, and how far they can be trusted.

    import solvers
    result = solvers.solve("cstr", alpha0=0.5, order=8)
    print(result.verdict)

Only the names below are public. The submodules may change between releases.
"""

from solvers.analysis.result import Result
from solvers.analysis.steady import SteadyState
from solvers.api import (
    CycleMap,
    ErrorMap,
    coefficients,
    cycle_map,
    cyclic_state,
    error_map,
    solve,
    steady_states,
)
from solvers.model.parameters import InputError
from solvers.reference.cycle.cyclic import Cycle

__all__ = [
    "Cycle",
    "CycleMap",
    "ErrorMap",
    "InputError",
    "Result",
    "SteadyState",
    "coefficients",
    "cycle_map",
    "cyclic_state",
    "error_map",
    "solve",
    "steady_states",
]
