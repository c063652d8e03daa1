"""A typed model as a reactor, so that it goes through the same code as the papers' do."""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy

from solvers.arrays import Flags, Floats
from solvers.case import Batch, Case
from solvers.forcing import stops
from solvers.functions import INERT
from solvers.methods.base import by_key
from solvers.methods.homotopy import HAM, control_parameters
from solvers.methods.multistage import STAGES, Multistage
from solvers.methods.pade import Pade
from solvers.methods.taylor import Taylor, natural_unit
from solvers.parameters import Choice, Parameter
from solvers.reactor import ERROR_POINTS, MAX_ORDER, Quantity, Reactor
from solvers.system import TIME, Formulas, System
from solvers.typed.expressions import LARGEST, Translator, Value, check_size
from solvers.typed.grammar import Place, mistake, statements, tidy
from solvers.typed.hazards import hazard_warnings
from solvers.typed.outline import Outline, outline_of

MAX_TIME = 1e15
# Keys of a link that are ours. A user's name among them has the key "model.<name>". Adding one here would change
# what stored links mean, so any new key of the model's page must hold a dot, which no typed name can.
RESERVED_KEYS = frozenset({
    "equations", "t_end", "order", "stages", "time_axis", "methods", "outputs", "tol", "pin", "tab", "at", "figure",
    "size", "all", "family", "family_values", "family_of", "map_x", "map_y", "map_x_range", "map_y_range",
    "map_x_scale", "map_y_scale", "map_n", "map_method", "map_output", "map_measure",
})  # fmt: skip
_MANY_SCALES, _MANY_DECADES = 30, 1e4  # of the range, in units of the first transient


def _slider(key: str, name: str, value: float) -> Parameter:
    initial = name.endswith("(0)")
    log = value > 0 and not initial
    size = abs(value) or 0.5
    slider = (value / 10, value * 10) if log else (0.0, 2 * size) if value >= 0 else (-3 * size, size)
    ends = float(f"{slider[0]:.6g}"), float(f"{slider[1]:.6g}")
    group, valid = "Initial values" if initial else "Your parameters", (-10 * LARGEST, 10 * LARGEST)
    return Parameter(key, name, "", value, valid, ends, group, "yours", log)


def _balances(outline: Outline, translator: Translator) -> list[Value]:
    """Each state's rate of change."""
    terms: dict[str, list[Value]] = {name: [] for name in outline.species}
    for reaction in outline.reactions:
        sides = [(reaction.reactants, reaction.products), (reaction.products, reaction.reactants)]
        for constant, (used, made) in zip(reaction.constants, sides, strict=False):
            factors = [translator.translated(constant)]
            for name, count in used.items():
                amount = Value(translator.symbol(name), varies=True)
                factors.append(translator.power(amount, Value(count), f"{count:g} {name}", constant.place))
            rate, size = sympy.Mul(*(each.symbolic for each in factors)), sum(each.size for each in factors)
            for name in {*used, *made}:
                terms[name].append(Value(Value(made.get(name, 0.0) - used.get(name, 0.0)).symbolic * rate, size))
    balances, total = [], 0
    for name, place in outline.states.items():
        if name in outline.species:
            size = sum(term.size for term in terms[name])
            balances.append(Value(sympy.Add(*(term.expression for term in terms[name])), size))
        elif f"{name}'" in outline.states:
            balances.append(Value(translator.symbol(f"{name}'")))
        else:
            balances.append(translator.named(f"{name}'", place))
        check_size(total := total + balances[-1].size, place)
    return balances


def _check_numbers(expression: sympy.Expr, place: Place) -> None:
    """SymPy's own arithmetic may still find a zero divisor, as in A/(k - k), or gather huge factors."""
    if expression.has(sympy.zoo, sympy.nan):
        raise mistake(place, "this divides by something that is always zero.")
    for number in expression.atoms(sympy.Number):
        if max(abs(part) for part in number.as_numer_denom()) > 1e300:
            raise mistake(place, "the numbers here multiply out to one that is too large.")


class TypedModel(Reactor):
    key = "model"
    name = "Typed model"
    axis_limit = MAX_TIME
    default_methods = ("taylor",)
    choices = (Choice("time_axis", "Time axis", {"auto": "Automatic", "linear": "Linear", "log": "Logarithmic"}),)

    def __init__(self, text: str) -> None:
        self.text, outline = text, outline_of(statements(text))
        self._states, self._taken = set(outline.states), {*outline.states, *outline.named}
        translator = Translator(outline, lambda name: sympy.Symbol(self._key(name), real=True))
        for name, source in outline.named.items():
            translator.named(name, source.place)
        starts = [translator.named(f"{name}(0)", place) for name, place in outline.states.items()]
        rates = _balances(outline, translator)
        check_size(sum(each.size for each in starts), Place(1, 1))
        states = tuple(map(translator.symbol, outline.states))
        definitions = {translator.symbol(name): value.symbolic for name, value in translator.definitions.items()}
        bare = System(states, tuple(rate.symbolic for rate in rates), definitions=definitions)
        initial = tuple(bare.written_out(start.symbolic) for start in starts)
        self.equations = System(states, bare.equations, initial, definitions)
        for place, rate, start in zip(outline.states.values(), self.equations.rates, initial, strict=True):
            _check_numbers(sympy.Tuple(rate, start), place)
        self._declare(outline, translator)

    def _key(self, name: str) -> str:
        if name.endswith("(0)"):
            # A(0) goes by A0, unless the user has that name.
            short = f"{name[:-3]}0"
            return f"model.{name}" if short in self._taken else short
        # A state is never a key of a link, only a value of one, beside "all".
        reserved = name == "all" if name in self._states else name in RESERVED_KEYS or name.casefold() == "equations"
        return f"model.{name}" if reserved else name

    def _declare(self, outline: Outline, translator: Translator) -> None:
        names = [*outline.named, *(f"{name}(0)" for name in outline.states)]
        own = [
            _slider(self._key(name), name, translator.parameters[name])
            for name in names
            if name in translator.parameters
        ]
        # The user's beta keeps its name, and HAM's steps aside.
        hbar, beta = (f"ham.{key}" if key in self._taken else key for key in ("hbar", "beta"))
        order = Parameter("order", "order", "of the series", 8, (1, MAX_ORDER), (1, 40), "Series", integer=True)
        horizon = Parameter("t_end", "t_end", "last time shown", 2, (1e-15, MAX_TIME), (0.01, 1e3), "Series", log=True)
        self.parameters = (order, horizon, *own, *control_parameters("ours", (hbar, beta), "HAM"), STAGES)
        self.methods = by_key(Taylor(), HAM((hbar, beta)), Pade(), Multistage())
        self.outputs = tuple(Quantity(self._key(name), name, "") for name in outline.states)
        self.other_symbols = {self._key(name): name for name in translator.definitions}
        varying = [name for name, value in translator.definitions.items() if value.varies][:10]
        slopes = zip(self.outputs[:2], self.equations.equations, strict=False)
        self.derived = (
            *(Quantity(self._key(name), name, "", translator.symbol(name)) for name in varying),
            *(Quantity(f"d.{each.key}", f"d{each.symbol}/dt", "", rate) for each, rate in slopes),
        )
        used = {symbol.name for symbol in self.equations.parameters}
        first, second, *_ = [*(each.key for each in own if each.key in used), "t_end", "order"]
        self.map_axes, self.family_axis = (first, second), own[0].key if own else "order"
        self._hazards = translator.hazards[:40]

    @property
    def identity(self) -> str:
        return f"model:{self.text}"

    def __reduce__(self) -> tuple[Any, ...]:
        return typed_model, (self.text,)

    @cached_property
    def _exponents(self) -> tuple[list[sympy.Expr], Formulas]:
        """The exponents that depend on parameters alone."""
        powers = {power for rate in self.equations.rates for power in rate.atoms(INERT["power"])}
        moving = {TIME, *self.equations.states}
        found = sorted(
            {p.args[1] for p in powers if p.args[1].free_symbols and moving.isdisjoint(p.args[1].free_symbols)}, key=str
        )
        return found, Formulas(found)

    def _whole_exponents(self, values: Mapping[str, Any]) -> tuple[tuple[sympy.Expr, int], ...]:
        exponents, formulas = self._exponents
        if not exponents or any(
            isinstance(values[s.name], np.ndarray) for each in exponents for s in each.free_symbols
        ):
            return ()
        pairs = zip(exponents, formulas(values), strict=True)
        return tuple((each, int(number)) for each, number in pairs if number in range(1, 9))

    def shapes_the_problem(self, key: str, values: Floats) -> Flags:
        in_exponent = any(key == symbol.name for each in self._exponents[0] for symbol in each.free_symbols)
        return (values == values.round()) & (in_exponent or key == "order")

    def system(self, values: Mapping[str, Any]) -> System:
        """With n = 2, A^n has a series at A = 0, which the rule for a real power would miss."""
        whole = self._whole_exponents(values)
        return _multiplied_out(self.equations, whole) if whole else self.equations

    def log_axis(self, values: Mapping[str, Any]) -> bool:
        if values["time_axis"] != "auto":
            return bool(values["time_axis"] == "log")
        return bool(values["t_end"] > _MANY_DECADES * natural_unit(Batch(self.system(values), values), np.ones(1))[0])

    def _early_points(self, batch: Batch, count: int) -> Floats:
        """Logarithmically spaced, from well inside the first transient. Zeros where even points resolve that."""
        end, unit = self.horizon(batch), natural_unit(batch, np.ones(batch.size))
        first = 10 ** np.floor(np.log10(np.clip(unit / 100, end * 1e-20, end / 1e3)))
        wanted = (end > _MANY_SCALES * unit) | (batch.values["time_axis"] == "log")
        return np.geomspace(first, end, count + 1)[:-1] * wanted

    def points(self, batch: Batch, count: int = ERROR_POINTS) -> Floats:
        even, early = super().points(batch, count), self._early_points(batch, count - 1)
        return np.sort(np.vstack([even, early]), axis=0) if early.any() else even

    def plot_points(self, batch: Batch) -> Floats:
        # An oscillation needs more points than a decay: a few for each of the solution's own time scales.
        end, on_log_axis = float(self.horizon(batch)[0]), self.log_axis(batch.values)
        scales = 0.0 if on_log_axis else end / natural_unit(batch, np.ones(1))[0]
        even = super().points(batch, 1 + (256 if scales < 20 else 512 if scales < 100 else 1024))
        early = self._early_points(batch, 256 * on_log_axis)
        return np.unique([*even[:, 0], *early[:, 0], *self.points(batch)[:, 0], *stops(batch, end)[:200]])[:, None]

    @cached_property
    def _unused(self) -> list[Parameter]:
        used = {
            symbol.name for each in (*self.equations.rates, *self.equations.initial) for symbol in each.free_symbols
        }
        return [each for each in self.parameters if each.source == "yours" and each.key not in used]

    def warnings(self, case: Case) -> list[str]:
        states, found = {each.symbol for each in self.outputs}, []
        for name in (each.symbol for each in self._unused[:5]):
            advice = ""
            if name in ("t_end", "order"):
                advice = f" It does not set the series' {name}, which has a control of its own."
            elif (state := name.removesuffix("0").removesuffix("_")) in states:
                advice = f" For an initial value, write {state}(0) = ..."
            found.append(f"{name} has a value, but no equation uses it.{advice}")
        return found

    @cached_property
    def _watched(self) -> Formulas:
        return Formulas([self.equations.written_out(hazard.watched) for hazard in self._hazards])

    def remarks(self, case: Case, times: Floats, states: Floats) -> list[str]:
        if not self._hazards or times[0] > 0:
            return []
        batch, states = case.batch(), states.copy()
        states[:, 0] = batch.start[:, 0]
        values = self._watched(batch.system.with_states(batch.values, times, states), times.shape)
        whole = [exponent for exponent, _ in self._whole_exponents(case.values)]
        kept = [
            i
            for i, each in enumerate(self._hazards)
            if not each.exponent or self.equations.written_out(each.exponent) not in whole
        ]
        return hazard_warnings([self._hazards[i] for i in kept], values[kept], times, not np.isfinite(states).all())


@lru_cache(maxsize=32)
def _multiplied_out(system: System, whole: tuple[tuple[sympy.Expr, int], ...]) -> System:
    exponents = dict(whole)

    def multiplied(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        return INERT["power"](base, exponents.get(exponent, exponent))

    return System(
        system.states, tuple(rate.replace(INERT["power"], multiplied) for rate in system.rates), system.initial
    )


@lru_cache(maxsize=32)
def _built(text: str) -> TypedModel:
    return TypedModel(text)


def typed_model(text: str) -> TypedModel:
    return _built(tidy(text))
