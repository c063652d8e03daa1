"""Two guides to HAM's hbar: the hbar-curve, and the residual."""

from typing import NamedTuple

import numpy as np

from dashboard.figures import axes, style
from dashboard.figures.chart import Axis, Chart, Line, Panel, Stroke, tabulated
from dashboard.figures.curves import value_key
from dashboard.results import cache
from dashboard.results.study import Study
from dashboard.text.symbols import parameter_line
from solvers.analysis.measures import rms_error
from solvers.reactors.batch import BatchHAM
from solvers.support.arrays import Floats
from solvers.support.number_text import readable

_AXIS = Axis("ħ, convergence control", (-2.2, 0.2))


class _Scan(NamedTuple):
    hbar: Floats
    residual: Floats
    error: Floats


def _scan(study: Study) -> _Scan:
    case = study.view.case
    hbar = np.linspace(*_AXIS.limits, 121 if case["order"] <= 40 else 49)
    batch = case.batch({"hbar": hbar})
    at = case.reactor.problem.points(batch)
    truth = case.reactor.problem.reference(case.batch(), at[:, :1])
    with np.errstate(all="ignore"):
        residual = case.reactor.methods["ham"].residual(batch, at)
        error = np.abs(residual.curves.values - truth.values).max(axis=(0, 1))
        return _Scan(hbar, rms_error(residual.values, at), np.maximum(error, truth.accuracy))


def _chart(study: Study, subject: str, y: Axis, lines: list[Line], about: str, finding: str) -> Chart:
    view = study.view
    return Chart(
        title=subject,
        x=_AXIS,
        panels=[Panel(y, [*lines, axes.upright(view["hbar"], y)])],
        keys=[*(line.key for line in lines), value_key(view, "hbar")],
        parameters=parameter_line(view.case, ("hbar",)),
        about=about,
        columns=tabulated("hbar", lines),
        finding=finding,
    )


def hbar_curve_chart(study: Study) -> Chart:
    case, hbar = study.view.case, np.linspace(*_AXIS.limits, 241)
    batch = case.batch({"hbar": hbar})
    slope, truth = BatchHAM().initial_slope(batch), batch.system.rate_values(batch.values, np.zeros(1), batch.start)[0]
    lines = [
        Line("true_slope", hbar, truth, style.reference_stroke(), "True A′(0)"),
        Line("ham_slope", hbar, slope[0], style.method_stroke("ham"), f"HAM, order {case['order']}"),
    ]
    size = abs(truth[0]) or 1.0
    flat = hbar[np.abs(slope[0] - truth) <= 0.01 * size]
    return _chart(
        study,
        "the ħ-curve",
        Axis("A′(0), initial slope", (truth[0] - size, truth[0] + size)),
        lines,
        "The initial slope of the HAM series for A against ħ. The paper chooses ħ on its flat part.",
        f"It is within 1% of the true slope from ħ = {readable(flat[0])} to {readable(flat[-1])}." if flat.size else "",
    )


def hbar_residual_chart(study: Study) -> Chart:
    identity = ("hbar scan", study.view.case.changed({"hbar": -1}).identity)
    scan = cache.remember(identity, lambda: _scan(study))
    lines = [
        Line("rms_residual", scan.hbar, scan.residual, style.method_stroke("ham"), "RMS residual", label="residual"),
        Line("largest_error", scan.hbar, scan.error, Stroke(style.INK), "Largest error", label="error"),
    ]
    best = [readable(scan.hbar[np.argmin(np.nan_to_num(line.y, nan=np.inf))].round(3)) for line in lines]
    lowest = float(np.nan_to_num(scan.residual, nan=np.inf).min())
    return _chart(
        study,
        "residual and error against ħ",
        axes.decades("residual, error", [line.y for line in lines], 1e-14, max(1e3, min(1e4 * lowest, 1e300))),
        lines,
        "The root-mean-square residual of the equations, and the largest error, of the HAM series against ħ.",
        f"The residual is least near ħ = {best[0]}, and the error near ħ = {best[1]}." if np.isfinite(lowest) else "",
    )
