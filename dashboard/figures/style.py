"""Colour means the quantity and line style the method, on every page. Markers repeat the colour for greyscale."""

from dashboard.figures.chart import Fill, Stroke
from solvers.model.quantity import Quantity
from solvers.reactors.reactor import Reactor

INK, MUTED, GRID, PAPER, SHADE, HATCH = "#1f2933", "#5f6b76", "#e6e9ed", "#ffffff", "#f4f5f6", "#c4cad1"
# After Okabe and Ito's colour-blind-safe set, darkened where a thin line needs it.
BLUE, VERMILION, GREEN, PURPLE, AMBER, SKY = "#0072b2", "#d55e00", "#008a65", "#a8508a", "#a87600", "#3d9bd1"
# The browser swaps these for its dark theme. Colours that are not here, such as a map's, stay.
DARK = {
    INK: "#e4e8ec", MUTED: "#a3aeb9", GRID: "#303841", PAPER: "#1b2026", SHADE: "#222830", HATCH: "#47515c",
    BLUE: "#5db7f0", VERMILION: "#ff9552", GREEN: "#3fcfa4", PURPLE: "#e69ac8", AMBER: "#f0c24b", SKY: "#a5dcff",
}  # fmt: skip
BLACK, WHITE = "#000000", "#fefefe"

MARKERS = ("circle", "square", "triangle-up", "diamond", "triangle-down", "x")
_IN_TURN = (BLUE, GREEN, PURPLE, AMBER, VERMILION, SKY)
_DERIVED = {"rate": GREEN, "conversion": PURPLE}
# The Taylor polynomial is dashed under each of its names.
_DASHES = {"rdtm": "dot", "ham": "dot", "pade": "dashdot", "multistage": "longdash", "matched": "dashdot", "bvp": "dot"}

# Light to dark with steadily falling lightness, so that it reads in greyscale.
ERROR_COLOURS = ("#f7fcd0", "#c9e9b4", "#84cfbb", "#44b5c4", "#2090c0", "#2260a9", "#243a94", "#0d1f5c")
HEAT_COLOURS = ("#fff5e0", "#fdd49e", "#fca55d", "#ef6a32", "#c7361f", "#8c1515", "#4a0a12")
DIVERGED = Fill("#5c1a3a", "x", "#e8b4cb")
FAILED = Fill("#9aa0a6", "/", "#33383d")
SETTLED = Fill(WHITE, ".", "#6b7a52")
DOUBTFUL = Fill("#f3e3b5", "/", "#8a6a10")
BEYOND = Fill(SHADE, "/", HATCH)
MISSING = Fill(SHADE, "x", HATCH)
UNRESOLVED = Fill(SHADE, ".", HATCH)
GUIDE = Stroke(MUTED, "solid", 1.0)
UPRIGHT, UPRIGHT_KEY = Stroke(INK, "solid", 0.8), Stroke(INK, None, marker="bar")


def colour_of(reactor: Reactor, quantity: Quantity) -> str:
    if quantity.meaning == "temperature":
        return VERMILION
    if quantity in reactor.outputs:
        return _IN_TURN[reactor.outputs.index(quantity) % len(_IN_TURN)]
    return _DERIVED.get(quantity.key, AMBER)


def reference_stroke(colour: str, marker: str | None = None) -> Stroke:
    """Broad and pale, so that an approximation shows on top of it."""
    return Stroke(colour, "solid", 5.0, 0.35, marker)


def method_stroke(key: str, colour: str, marker: str | None = None) -> Stroke:
    dash = _DASHES.get(key, "dash")
    return Stroke(colour, dash, 2.4 if dash == "dot" else 1.6, 1.0, marker)
