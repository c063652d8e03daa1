import pickle

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import solvers
from solvers.reactors.typed import gallery
from solvers.reactors.typed.model import typed_model
from tests.helpers import typed


def reference(text, parameters=None, **options):
    return typed(text, parameters, **options).curves["reference"]


def test_equations_against_the_same_written_by_hand():
    text = """A' = -k0*exp(-E/(R*T))*A^2
        dT/dt = 40*k0*exp(-E/(R*T))*A^2 - (T - 300)  # cooled
        A(0) = 1 | T(0) = 300 | k0 = 5e3 | E = 25000 | R = 8.314"""

    def rates(_, y):
        r = 5e3 * np.exp(-25000 / (8.314 * y[1])) * y[0] ** 2
        return [-r, 40 * r - (y[1] - 300)]

    expected = solve_ivp(rates, (0, 5), [1, 300], "Radau", rtol=1e-12, atol=1e-12).y[:, -1]
    result = typed(text, t_end=5, methods="taylor,ham,pade,multistage")
    assert [curve[-1] for curve in result.curves["reference"].values()] == pytest.approx(expected, abs=1e-8)
    assert result.errors["multistage"] < 1e-7


def test_reactions_are_their_mass_action_equations():
    values = "A(0) = 1 | B(0) = 2 | k1 = 0.5 | kf = 1 | kr = 0.1"
    reactions = reference(f"A + B -> C ; k1 | 2 C <-> D ; kf, kr | {values}")
    balances = "A' = -r | B' = -r | C' = r - 2*s | D' = s | r = k1*A*B | s = kf*C**2 - kr*D | C(0) = 0 | D(0) = 0"
    for name, curve in reference(f"{balances} | {values}").items():
        assert reactions[name] == pytest.approx(curve, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "exact"),
    [
        ("y'' = -w^2*y | y(0) = 0 | y'(0) = w | w = 3", lambda t: np.sin(3 * t)),
        ("d^2y/dt^2 = -2*dy/dt - y | y(0) = 1 | y'(0) = -1", lambda t: np.exp(-t)),
        ("y''' = 6 | y(0) = 0 | y'(0) = 0 | y''(0) = 0", lambda t: t**3),
        ("y' = cos(t)*y | y(0) = 1", lambda t: np.exp(np.sin(t))),
        ("y' = -y^n | n = 3/2 | y(0) = 1", lambda t: (1 + t / 2) ** -2),
        ("y' = sqrt(y) | y(0) = 1", lambda t: (1 + t / 2) ** 2),
        ("y' = -y*ln(y) | y(0) = exp(1)", lambda t: np.exp(np.exp(-t))),
        ("y' = -t^2 + 2^-1 - 2^3^0 | y(0) = 0", lambda t: -(t**3) / 3 - 1.5 * t),
        ("y' = 1/2/4*t - 1 - 2 | y(0) = 0", lambda t: t**2 / 16 - 3 * t),
        ("y' = 2^t*log(2) | y(0) = 1", lambda t: 2**t),
        ("y' = 1 + y^n | n = 2 | y(0) = 0", np.tan),
        ("y' = tanh(t) + log10(10 + 0*t) | y(0) = 0", lambda t: np.log(np.cosh(t)) + t),
        ("y'(t) = y(0) - 2*y(t) | y(0) = 2*c | c = 1", lambda t: 1 + np.exp(-2 * t)),
        ("y' = -2*x' | x' = -x | x(0) = 1 | y(0) = 0", lambda t: 2 - 2 * np.exp(-t)),
        ("y -> ; 2 | -> y ; k | k = 4", lambda t: 2 - 2 * np.exp(-2 * t)),
        ("2y -> ∅ ; 1/2 | y(0) = 1", lambda t: 1 / (1 + t)),
        ("y + E -> 2 E ; 1 | y(0) = 0.5 | E(0) = 0.5", lambda t: 1 / (1 + np.exp(t))),
        ("\ufeffy′ = −k₁·y × 10⁻¹\r\ny(0) = 1\r\nk₁\u00a0= 2×10^1;\r\n", lambda t: np.exp(-2 * t)),
        ("d[y]/dt = –𝑘⋅[y]² | y(0) = 1 | k = 1", lambda t: 1 / (1 + t)),
        ("[y]' = ∆H*√[y] | [y](0) = 1 | ΔH = 1", lambda t: (1 + t / 2) ** 2),
        ("y ⇌ z ; 1, 1 | z → w ; 0 | y(0) = 2", lambda t: 1 + np.exp(-2 * t)),
        (
            "y' = -lambda*E*S*I*N*γ*y | y(0) = 1 | lambda = 2 | E = 1 | S = 1 | I = 1 | N = 1 | γ = 1",
            lambda t: np.exp(-2 * t),
        ),
    ],
)
def test_forms_with_closed_solutions(text, exact):
    result = typed(text, t_end=0.3, order=40)
    assert result.curves["reference"]["y"] == pytest.approx(exact(result.axis), abs=1e-11)
    assert result.curves["taylor"]["y"] == pytest.approx(exact(result.axis), abs=1e-11)
    assert [text for text in result.warnings if "says little" not in text] == []


def test_a_users_names_may_be_our_keys():
    text = "at' = -beta*at^order/t_end | at(0) = 1 | beta = 3 | order = 2 | t_end = 1"
    result = typed(text, {"model.order": 1, "beta": 2, "ham.beta": 1.5, "order": 30, "t_end": 0.5}, methods="ham")
    assert result.curves["reference"]["at"] == pytest.approx(np.exp(-2 * result.axis), abs=1e-11)
    assert result.errors["ham"] < 1e-3


@pytest.mark.parametrize("name", ["order", "t_end", "stages", "beta", "methods"])
def test_a_state_keeps_its_name_whatever_it_is(name):
    options = {"t_end": 0.5, "order": 40, "methods": "taylor,ham,pade,multistage"}
    result = typed(f"{name}' = -{name}^2*cos(0*t) | {name}(0) = 1", **options)
    for curves in result.curves.values():
        assert curves[name] == pytest.approx(1 / (1 + result.axis), abs=1e-4)


def test_an_initial_value_has_a_key_of_its_own():
    assert reference("A' = 0 | A(0) = 1", {"A0": 7})["A"][0] == 7
    assert reference("A' = A0 | A(0) = 1 | A0 = 2", {"model.A(0)": 7}, t_end=1)["A"][-1] == pytest.approx(9)


@pytest.mark.parametrize(
    ("example", "page", "theirs"), [(gallery.BATCH, "batch", "ham"), (gallery.STIRRED_TANK, "cstr", "agm")]
)
def test_the_papers_equal_their_own_pages(example, page, theirs):
    typed, own = solvers.solve("model", equations=example.equations, **example.settings), solvers.solve(page)
    for ours, other in zip(typed.curves.values(), (own.curves["reference"], own.curves[theirs]), strict=True):
        assert np.array(list(ours.values())) == pytest.approx(np.array(list(other.values())), abs=1e-12)


def test_robertson_over_many_decades():
    result = typed(gallery.ROBERTSON.equations, t_end=1e11, at=[40, 1e11])
    a, b, c = result.curves["reference"].values()

    def rates(_, y):
        first, second = 0.04 * y[0] - 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
        return [-first, first - second, second]

    radau = solve_ivp(rates, (0, 40), [1, 0, 0], "Radau", rtol=1e-11, atol=1e-16).y[:, -1]
    assert [a[0], b[0], c[0]] == pytest.approx(radau, rel=1e-9)
    # Late on, B is in balance and A falls as k3^2 / (k1^2 k2 t).
    assert a[1] == pytest.approx(1e8 / (0.04**2 * 3e7 * 1e11), rel=1e-3)
    assert a + b + c == pytest.approx([1, 1], abs=1e-11)
    model = typed_model(gallery.ROBERTSON.equations)
    values = {key: field.default for key, field in model.fields.items()}
    assert model.problem.log_axis(values | {"t_end": 1e5})
    assert not model.problem.log_axis(values | {"t_end": 0.1})


def test_ham_converges_for_a_general_nonlinearity():
    options = {"t_end": 1.4, "hbar": -0.8, "ham.beta": 0.1, "order": 30}
    assert typed(gallery.STIRRED_TANK.equations, options, methods="ham").errors["ham"] < 1e-10


@pytest.mark.parametrize(
    ("text", "words", "solved"),
    [
        ("A' = A^2 | A(0) = 1", "blows up near t = 1", 13),
        ("A' = exp(A) | A(0) = 0", "blows up near t = 1", 13),
        ("A' = 200*A | A(0) = 1", "outgrows double precision", 46),
        ("A' = -sign(A) | A(0) = 1.5", "switches near t = 1.5.", 65),
        ("A' = -A | A(0) = 1 | t_end = 9", "does not set the series' t_end", 65),
        ("A -> B ; 1 | A0 = 1", "no equation uses it. For an initial value, write A(0)", 65),
        ("A -> B ; 1", "zero throughout", 65),
        ("A' = -A | A(0) = 1e-4", "meeting this tolerance says little", 65),
        ("A' = 1/A | A(0) = 0", "line 1, column 8, 'A' is zero at t = 0", 0),
        ("A(0) = 0 | A' = 1 + sqrt(A)", "line 2, column 10, 'sqrt(A)' is singular at t = 0", 65),
        ("A' = log(A) | A(0) = -1", "negative argument", 0),
        ("A' = -1 | B' = sqrt(A) | A(0) = 2 | B(0) = 0", "'sqrt(A)' nears its singularity", 26),
        ("A' = -sqrt(A) | A(0) = 1", "reaches zero near t = 2", 65),
        ("A' = abs(t - 2) | A(0) = 0", "switches near t = 2.", 65),
        ("A' = -min(A, 1) | A(0) = 2", "switches near t = 1.", 65),
        ("A' = step(t - 9) | A(0) = 2", "does not switch", 65),
    ],
)
def test_trouble_is_put_in_words_and_the_rest_is_solved(text, words, solved):
    result = typed(text, t_end=5, methods="taylor,ham,pade,multistage")
    assert any(words in warning for warning in result.warnings), result.warnings
    even = np.isin(result.axis, np.linspace(0, 1, 65) * 5)
    assert np.isfinite(result.curves["reference"]["A"][even]).sum() == solved


def test_the_reference_is_right_across_a_corner():
    result = typed("A' = -min(A, 1) | A(0) = 2", t_end=5)
    t = result.axis
    assert result.curves["reference"]["A"] == pytest.approx(np.where(t < 1, 2 - t, np.exp(1 - t)), abs=1e-10)
    assert "up to t = 1.04" in result.verdict


def test_a_species_that_runs_out_under_a_root_stays_at_zero():
    result = typed("A' = -sqrt(A) | A(0) = 1", t_end=5)
    assert result.curves["reference"]["A"] == pytest.approx(np.maximum(1 - result.axis / 2, 0) ** 2, abs=1e-11)
    assert np.isfinite(reference("A' = -A - A^1.5 | A(0) = 1", t_end=500)["A"]).all()


def test_a_maps_singular_cells_show_no_number():
    text = "A' = k*A^2\nA(0) = 1\nk = 1"
    found = solvers.error_map("model", "k", "t_end", equations=text, x_range=(0.1, 1), y_range=(0.5, 2), n=2)
    assert found.status.tolist() == [["below_accuracy", "ok"], ["ok", "no_reference"]]
    assert found.error[0, 1] == pytest.approx(2 * 0.5**9)
    assert np.isnan(found.error[1, 1])


def test_the_most_states():
    chain = [f"S{i} -> S{i + 1} ; k" for i in range(49)]
    curves = reference("\n".join([*chain, "S0(0) = 1", "k = 2"]), t_end=5)
    assert curves["S7"][-1] == pytest.approx(10**7 * np.exp(-10) / 5040, abs=1e-11)


def test_a_model_can_be_sent_to_another_process():
    model = typed_model(gallery.RUNAWAY.equations)
    assert pickle.loads(pickle.dumps(model)).identity == model.identity
