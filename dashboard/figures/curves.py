"""Curves along the axis: approximation against reference, their error, and derived quantities."""

from collections.abc import Sequence

import numpy as np

from dashboard.figures import axes, style
from dashboard.figures.chart import Axis, Chart, Key, Line, Panel, Stroke, tabulated
from dashboard.links.options import idle_keys, shown_outputs, tolerance_of
from dashboard.links.view import View
from dashboard.results.study import Study
from dashboard.text.symbols import assignments, axis_label, parameter_line
from solvers.analysis.comparison import Comparison
from solvers.model.quantity import Quantity
from solvers.reference.solution import finite_size
from solvers.support.arrays import Floats
from solvers.support.number_text import readable
from solvers.support.words import listed, sentence_case

_PINNED_KEY = Key("Pinned case (thin, grey)", Stroke(style.MUTED, "solid", 1.2))


def along_axis(view: View, comparisons: Sequence[Comparison]) -> Axis:
    end = max(float(each.axis[-1]) for each in comparisons)
    if view.reactor.problem.log_axis(view.values):
        return Axis(view.reactor.axis.label, (min(float(each.axis[1]) for each in comparisons), end), log=True)
    return Axis(view.reactor.axis.label, (0.0, end))


def values_of(comparison: Comparison, quantity: Quantity, states: Floats) -> Floats:
    reactor = comparison.reactor
    if quantity.formula is None:
        return states[reactor.outputs.index(quantity)]
    return reactor.derived_values(comparison.batch, comparison.at, states[:, :, None])[
        reactor.derived.index(quantity), :, 0
    ]


def method_names(comparison: Comparison) -> str:
    return listed([each.title for each in comparison.approximations.values()] or ["no approximation"])


def method_keys(comparison: Comparison) -> list[Key]:
    order, keys = comparison.case["order"], []
    for key, each in comparison.approximations.items():
        label = sentence_case(each.method.legend(order)) + (" (diverging)" if each.divergence else "")
        keys.append(Key(label, style.method_stroke(key, style.INK)))
    return keys


def with_pin(study: Study) -> list[Comparison]:
    return [study.comparison, *([study.pinned] if study.pinned else [])]


def parameters_with_pin(view: View) -> str:
    line, pin = parameter_line(view.case, idle_keys(view, view.values.get("methods", ()))), view["pin"]
    if not pin:
        return line
    differing = [key for key in pin.values if pin[key] != view[key]]
    return f"{line}. Pinned: {', '.join(assignments(pin, differing)) or 'the same values'}"


def mark_limits(chart: Chart, view: View, comparison: Comparison) -> Chart:
    """Shade where a series diverges or the reference is missing, and draw the page's landmarks."""
    symbol, (start, end) = view.reactor.axis.symbol, chart.x.limits
    bands = []
    if divergence := comparison.divergence:
        bands.append((divergence[1], f"{divergence[0]} ({symbol} > {readable(divergence[1])})", style.BEYOND))
    if not comparison.solved.all():
        bands.append((comparison.axis[max(int(comparison.solved.argmin()) - 1, 0)], "No reference", style.MISSING))
    for edge, label, fill in bands:
        chart.keys.append(Key(label, fill))
        for panel in chart.panels:
            panel.regions.append(axes.band((max(edge, start), comparison.axis[-1]), panel.y.limits, fill))
    for label, position in view.reactor.problem.landmarks(view.values).items():
        if start < position < end:
            chart.keys.append(Key(label, style.UPRIGHT_KEY))
            for panel in chart.panels:
                panel.lines.append(axes.upright(position, panel.y))
    return chart


def curve_lines(comparison: Comparison, quantity: Quantity, colour: str, prefix: str = "") -> list[Line]:
    """The reference first, then each method."""
    curves = [("reference", "reference", comparison.truth, style.reference_stroke(colour))]
    for key, each in comparison.approximations.items():
        stroke = style.method_stroke(key, colour)._replace(opacity=0.55 if each.divergence else 1.0)
        curves.append((key, each.method.label, each.values, stroke))
    return [
        Line(f"{prefix}{name}_{quantity.key}", comparison.axis, values_of(comparison, quantity, states), stroke, label)
        for name, label, states, stroke in curves
    ]


def quantities_chart(study: Study, quantities: Sequence[Quantity], subject: str) -> Chart:
    view, comparison, panels = study.view, study.comparison, []
    for quantity in quantities:
        groups = [curve_lines(comparison, quantity, style.colour_of(view.reactor, quantity))]
        if study.pinned:
            pinned = curve_lines(study.pinned, quantity, style.MUTED, "pinned_")
            faint = (line._replace(stroke=line.stroke._replace(width=line.stroke.width / 2)) for line in pinned)
            groups.insert(0, [line._replace(hover=f"pinned {line.hover}") for line in faint])
        y = axes.framing(axis_label(quantity), [g[0].y for g in groups], [line.y for g in groups for line in g[1:]])
        panels.append(Panel(y, [line for group in groups for line in group]))
    keys = [Key("Reference", style.reference_stroke(style.INK)), *method_keys(comparison)]
    if study.pinned:
        keys.append(_PINNED_KEY)
    names = listed([f"{each.meaning} {each.symbol}".strip() for each in quantities])
    chart = Chart(
        title=f"{view.reactor.name}: {subject}",
        x=along_axis(view, with_pin(study)),
        panels=panels,
        keys=keys,
        parameters=parameters_with_pin(view),
        about=f"{sentence_case(names)} against {view.reactor.axis.meaning}, from the reference (broad line) and "
        f"{method_names(comparison)}.",
        columns=tabulated(view.reactor.axis.key, [line for panel in panels for line in panel.lines]),
    )
    if not any(np.isfinite(line.y).sum() > 1 for panel in panels for line in panel.lines):
        chart.message = "There is no finite value to draw for this case."
    return mark_limits(chart, view, comparison)


def comparison_chart(study: Study) -> Chart:
    labels = [each.method.label for each in study.comparison.approximations.values()]
    subject = f"{listed(labels)} against the reference" if labels else "the reference solution"
    return quantities_chart(study, shown_outputs(study.view), subject)


def derived_chart(study: Study) -> Chart:
    quantities = study.view.reactor.derived[:2]
    chart = quantities_chart(study, quantities, listed([each.meaning or each.symbol for each in quantities]))
    if (
        quantities[-1].key == "conversion"
        and study.view.reactor.paper
        and not np.isfinite(chart.panels[-1].lines[-1].y).any()
    ):
        chart.finding = "With no reactant fed or charged, the conversion is not defined."
    return chart


def best_accuracy(view: View, comparison: Comparison) -> float:
    """The reference's accuracy early in the range, before any growth has worn it down."""
    return float(comparison.accuracies(tolerance_of(view).relative)[len(comparison.axis) // 16])


def error_axis(view: View, comparison: Comparison, curves: Sequence[Floats], largest: bool = False) -> Axis:
    """From the reference's accuracy up to well past the size of the solution."""
    relative = tolerance_of(view).relative
    size = 1.0 if relative else finite_size(comparison.truth) or 1.0
    label = f"{'largest ' * largest}{'relative' if relative else 'absolute'} error"
    return axes.decades(label, curves, best_accuracy(view, comparison) or 1e-16 * size, 1e3 * size, [view["tol"]])


def mark_tolerance(chart: Chart, view: View, accuracy: float) -> Chart:
    panel = chart.panels[0]
    panel.lines.insert(0, axes.level(view["tol"], chart.x, style.GUIDE))
    chart.keys.append(Key(f"Tolerance {tolerance_of(view)}", style.GUIDE))
    if accuracy > panel.y.limits[0]:
        panel.regions.append(axes.band(chart.x.limits, (panel.y.limits[0], accuracy), style.UNRESOLVED))
        chart.keys.append(Key("Below reference accuracy", style.UNRESOLVED))
    return chart


def floored(errors: Floats, accuracy: Floats | float) -> Floats:
    """Errors that the reference cannot resolve are drawn at its accuracy, not as the noise that they are."""
    return np.maximum(errors, np.maximum(accuracy, 1e-300))


def error_chart(study: Study) -> Chart:
    view, comparison = study.view, study.comparison
    exact_lines, lines, keys, relative = [], [], [], tolerance_of(view).relative
    for turn, output in enumerate(shown_outputs(view)):
        row, colour, marker = (
            view.reactor.outputs.index(output),
            style.colour_of(view.reactor, output),
            style.MARKERS[turn],
        )
        keys.append(Key(output.symbol, Stroke(colour, None, marker=marker)))
        for source in with_pin(study):
            pinned = "" if source is comparison else "pinned_"
            for key, each in source.approximations.items():
                stroke = style.method_stroke(key, style.MUTED if pinned else colour, marker)
                stroke = stroke._replace(width=stroke.width / 2) if pinned else stroke
                hover = f"{pinned.replace('_', ' ')}{each.method.label}, {output.symbol}"
                gaps, accuracy = (source.scaled(own, relative)[row] for own in (each.gaps, source.reference.accuracies))
                exact_lines.append(Line(f"{pinned}error_{key}_{output.key}", source.axis, gaps, stroke, hover))
                lines.append(exact_lines[-1]._replace(y=floored(gaps, accuracy)))
    keys += method_keys(comparison)
    if study.pinned:
        keys.append(_PINNED_KEY)
    chart = Chart(
        title=f"{view.reactor.name}: error against {view.reactor.axis.meaning}",
        x=along_axis(view, with_pin(study)),
        panels=[Panel(error_axis(view, comparison, [line.y for line in lines]), lines)],
        keys=keys,
        parameters=parameters_with_pin(view),
        about=f"{'Relative' if relative else 'Absolute'} difference between {method_names(comparison)} and the "
        "reference, on a logarithmic axis.",
        columns=tabulated(view.reactor.axis.key, exact_lines, "error"),
        message="" if comparison.approximations else "Choose a method to see its error.",
    )
    return mark_limits(mark_tolerance(chart, view, best_accuracy(view, comparison)), view, comparison)
