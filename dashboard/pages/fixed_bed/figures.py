"""The fixed bed across its length: a profile at one time, and the error over x and t."""

import numpy as np

from dashboard.figures import axes, heat, style
from dashboard.figures.chart import Axis, Chart, Key, Line, Stroke, tabulated
from dashboard.figures.curves import framed, reference_key
from dashboard.figures.maps import SPECIAL, side_keys
from dashboard.links.options import lead_method, tolerance_of
from dashboard.results.study import Study
from dashboard.text.symbols import axis_label, parameter_line
from solvers.analysis.measures import against
from solvers.maps.error_cells import error_statuses
from solvers.maps.sweep import STATUS_NAMES, Status
from solvers.problems.initial_value import MAP_BASIS
from solvers.reference.characteristics import pointwise_reference
from solvers.reference.solution import finite_size
from solvers.support.number_text import exact
from solvers.support.words import sentence_case

_POSITION = "x, position along the bed"
_FRONT = Stroke(style.BLACK, "dash", 1.5)
_BASIS = f"characteristics by {MAP_BASIS}"


def profile_chart(study: Study) -> Chart:
    view, reactor, time = study.view, study.view.reactor, study.view["t"]
    length = max(1.0, view["x"])
    # A point on each side of the front keeps its jump sharp.
    x = np.unique(np.clip([*np.linspace(0, length, 161), time, time + 1e-9], 0, length))
    batch, at = view.case.batch({"x": x}), np.full((1, len(x)), time)
    truth = pointwise_reference(batch, at)[0]
    with np.errstate(all="ignore"):
        series = {key: reactor.methods[key].evaluate(batch, at).values for key in view["methods"]}
    across, panels = Axis(_POSITION, (0.0, length)), []
    keys = [reference_key()]
    keys += [Key(sentence_case(reactor.methods[k].legend(view["order"])), style.method_stroke(k), k) for k in series]
    for row, output in enumerate(reactor.outputs):
        lines = [
            Line(
                f"reference_{output.key}", x, truth[row, 0], style.reference_stroke(), "reference", tags=("reference",)
            )
        ]
        for key, values in series.items():
            stroke = style.method_stroke(key)
            lines.append(
                Line(f"{key}_{output.key}", x, values[row, 0], stroke, reactor.methods[key].label, tags=(key,))
            )
        panels.append(framed(axis_label(output), [lines], output.key))
    findings = [] if np.isfinite(truth).all() else ["The reference has gaps where the case is too stiff or singular."]
    if any(time > each.radius for each in study.comparison.approximations.values()):
        findings.append(f"At x = {exact(view['x'])} this time is past the series' radius of convergence.")
    if 0 < time < length:
        keys.append(Key("Front, x = t", style.UPRIGHT_KEY))
        for panel in panels:
            panel.lines.append(axes.upright(time, panel.y))
    return Chart(
        title=f"profiles at t = {exact(time)}",
        x=across,
        panels=panels,
        keys=keys,
        parameters=parameter_line(view.case, ("x", "t_end")),
        about=f"Concentration and temperature along the bed at t = {exact(time)}. The broad line is the reference.",
        columns=tabulated("x", [line for panel in panels for line in panel.lines]),
        finding=" ".join(findings),
        basis=_BASIS,
    )


def field_chart(study: Study) -> Chart:
    view, reactor = study.view, study.view.reactor
    method, (tolerance, relative) = reactor.methods[lead_method(view)], tolerance_of(view)
    x = heat.Side(_POSITION, np.linspace(0, max(1.0, view["x"]), 61))
    t = heat.Side(reactor.axis.label, np.linspace(0, view["t_end"], 81))
    batch, at = view.case.batch({"x": x.centres}), np.repeat(t.centres[:, None], len(x.centres), axis=1)
    truth, accuracy = pointwise_reference(batch, at)
    sizes = finite_size(truth.reshape(len(truth), -1), axis=1)[:, None, None] if relative else np.ones(1)
    accuracy = against(accuracy, sizes).max(axis=0)
    with np.errstate(all="ignore"):
        gaps = np.abs(method.evaluate(batch, at).values - truth)
        errors = against(gaps, sizes).max(axis=0)
        statuses = error_statuses(errors, gaps.max(axis=0), accuracy, np.abs(truth).max(axis=0), tolerance)
    statuses[np.isinf(accuracy)] = Status.NO_REFERENCE
    scale = heat.error_scale(errors, statuses == Status.OK, tolerance)
    panel, special_keys = heat.heat_panel(x, t, errors, statuses, scale, "error", SPECIAL)
    reach = np.array([0.0, min(x.centres[-1], t.centres[-1])])
    panel.lines += heat.outlined(
        *heat.contour(x, t, np.log10(np.maximum(errors, tolerance / 1e6)), np.log10(tolerance))
    )
    panel.lines += heat.outlined(reach, reach, _FRONT)
    behind, holds = at > x.centres, errors <= tolerance
    shares = [f"{100 * holds[side].mean():.0f}%" for side in (~behind, behind)]
    name = method.title(view["order"])
    return Chart(
        title=f"error of {name} over x and t",
        x=x.axis,
        panels=[panel],
        keys=[*side_keys(tolerance_of(view)), Key("Front, t = x", _FRONT), *special_keys],
        parameters=parameter_line(view.case, ("x",)),
        about=f"The larger of the {'relative' if relative else 'absolute'} errors in u and v for {name}. "
        "Above the front the fluid came through the inlet.",
        columns={
            "x": np.tile(x.centres, len(at)),
            "t": at.ravel(),
            "error": errors.ravel(),
            "status": STATUS_NAMES[statuses.ravel()],
        },
        finding=f"Within the tolerance: {shares[0]} of the cells ahead of the front, and {shares[1]} of those behind "
        "it.",
        basis=_BASIS,
        click=("x", "t"),
    )
