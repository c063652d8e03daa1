"""A typed model as a reactor, so that it goes through the same code as the papers' do."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial

import sympy

from solvers.methods.homotopy import HAM, control_parameters
from solvers.methods.multistage import STAGES
from solvers.methods.steady_shift import SHIFT
from solvers.methods.taylor import Taylor
from solvers.model.equations import WholePowers
from solvers.model.parameters import Parameter
from solvers.model.quantity import Quantity
from solvers.model.system import System
from solvers.problems.initial_value import TIME_SCALE, MultiscaleProblem
from solvers.reactors.reactor import MAX_ORDER, Reactor, horizon_parameter
from solvers.reactors.typed.expressions import LARGEST, Translator, Value, check_size
from solvers.reactors.typed.grammar import Place, mistake, statements, tidy
from solvers.reactors.typed.hazards import HazardWatch
from solvers.reactors.typed.outline import Outline, outline_of

# Keys of a link that are ours. A user's name among them has the key "model.<name>". Adding one here would change
# what stored links mean, so any new key of the model's page must hold a dot, which no typed name can.
RESERVED_KEYS = frozenset({
    "equations", "t_end", "order", "stages", "time_axis", "methods", "outputs", "tol", "pin", "tab", "at", "figure",
    "size", "all", "family", "family_values", "family_of", "map_x", "map_y", "map_x_range", "map_y_range",
    "map_x_scale", "map_y_scale", "map_n", "map_method", "map_output", "map_measure",
})  # fmt: skip
_ORDER = Parameter(
    "order", "order", "of the series", default=8, valid=(1, MAX_ORDER), slider=(1, 40), group="Series", integer=True
)
_HORIZON = replace(horizon_parameter(2, (0.01, 1e3)), valid=(1e-15, MultiscaleProblem.axis_limit))


def _slider(key: str, name: str, value: float) -> Parameter:
    initial = name.endswith("(0)")
    log = value > 0 and not initial
    size = abs(value) or 0.5
    slider = (value / 10, value * 10) if log else (0.0, 2 * size) if value >= 0 else (-3 * size, size)
    ends = float(f"{slider[0]:.6g}"), float(f"{slider[1]:.6g}")
    group, valid = "Initial values" if initial else "Your parameters", (-10 * LARGEST, 10 * LARGEST)
    return Parameter(key, name, "", default=value, valid=valid, slider=ends, group=group, source="yours", log=log)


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


def _key(outline: Outline, name: str) -> str:
    """The name's key in a link."""
    if name.endswith("(0)"):
        # A(0) goes by A0, unless the user has that name.
        short = f"{name[:-3]}0"
        return f"model.{name}" if outline.has(short) else short
    # A state is never a key of a link, only a value of one, beside "all".
    reserved = name == "all" if name in outline.states else name in RESERVED_KEYS or name.casefold() == "equations"
    return f"model.{name}" if reserved else name


def _system(outline: Outline, translator: Translator) -> System:
    for name, source in outline.named.items():
        translator.named(name, source.place)
    starts = [translator.named(f"{name}(0)", place) for name, place in outline.states.items()]
    rates = _balances(outline, translator)
    check_size(sum(each.size for each in starts), Place(1, 1))
    states = tuple(map(translator.symbol, outline.states))
    definitions = {translator.symbol(name): value.symbolic for name, value in translator.definitions.items()}
    bare = System(states, tuple(rate.symbolic for rate in rates), definitions=definitions)
    system = System(states, bare.equations, tuple(bare.written_out(start.symbolic) for start in starts), definitions)
    for place, rate, start in zip(outline.states.values(), system.rates, system.initial, strict=True):
        _check_numbers(sympy.Tuple(rate, start), place)
    return system


def _unused_warnings(unused: Sequence[Parameter], outline: Outline) -> list[str]:
    found = []
    for name in (each.symbol for each in unused[:5]):
        advice = ""
        if name in ("t_end", "order"):
            advice = f" It does not set the series' {name}, which has a control of its own."
        elif (state := name.removesuffix("0").removesuffix("_")) in outline.states:
            advice = f" For an initial value, write {state}(0) = ..."
        found.append(f"{name} has a value, but no equation uses it.{advice}")
    return found


@lru_cache(maxsize=32)
def _built(text: str) -> Reactor:
    outline = outline_of(statements(text))
    key = partial(_key, outline)
    translator = Translator(outline, lambda name: sympy.Symbol(key(name), real=True))
    system = _system(outline, translator)
    equations = WholePowers(system)
    names = [*outline.named, *(f"{name}(0)" for name in outline.states)]
    own = [_slider(key(name), name, translator.parameters[name]) for name in names if name in translator.parameters]
    # The user's beta keeps its name, and HAM's steps aside.
    hbar, beta = (f"ham.{name}" if outline.has(name) else name for name in ("hbar", "beta"))
    outputs = tuple(Quantity(key(name), name, "") for name in outline.states)
    varying = [name for name, value in translator.definitions.items() if value.varies][:10]
    slopes = zip(outputs[:2], system.equations, strict=False)
    in_rates = {symbol.name for symbol in system.parameters}
    first, second, *_ = [*(each.key for each in own if each.key in in_rates), "t_end", "order"]
    unused = _unused_warnings([each for each in own if each.key not in system.inputs], outline)
    hazards = HazardWatch(equations, translator.hazards)
    return Reactor(
        key="model",
        name="Typed model",
        text=text,
        problem=MultiscaleProblem(equations, series=[Taylor(), HAM((hbar, beta))]),
        parameters=(_ORDER, _HORIZON, *own, *control_parameters("ours", (hbar, beta), "HAM"), STAGES),
        choices=(TIME_SCALE, SHIFT),
        outputs=outputs,
        derived=(
            *(Quantity(key(name), name, "", translator.symbol(name)) for name in varying),
            *(Quantity(f"d.{each.key}", f"d{each.symbol}/dt", "", rate) for each, rate in slopes),
        ),
        other_symbols={key(name): name for name in translator.definitions},
        default_methods=("taylor",),
        map_axes=(first, second),
        family_axis=own[0].key if own else "order",
        warnings=lambda values, times, reference: [*unused, *hazards.warnings(values, times, reference)],
    )


def typed_model(text: str) -> Reactor:
    return _built(tidy(text))
