"""The steady reverse-flow reactor's outlet layer, and its errors against eps."""

import numpy as np

from dashboard.figures import axes, style
from dashboard.figures.chart import Axis, Chart, Line, Panel, tabulated
from dashboard.figures.curves import curve_lines, framed, method_keys, reference_key, value_key
from dashboard.figures.errors import error_axis, floored, mark_tolerance
from dashboard.links.options import tolerance_of
from dashboard.results.study import Study
from dashboard.text.symbols import parameter_line
from solvers.analysis.comparison import Comparison
from solvers.analysis.measures import against
from solvers.kernel.norms import largest
from solvers.support.number_text import readable
from solvers.support.words import sentence_case


def layer_chart(study: Study) -> Chart:
    view, eps = study.view, study.view["eps"]
    comparison = Comparison(view.case, view["methods"], np.linspace(max(1 - 6 * eps, 0.0), 1, 121))
    stretched, panels = (comparison.axis - 1) / eps, []
    for output in view.reactor.outputs:
        # Each from its own outlet value: the layer is far smaller than the series' error there.
        lines = curve_lines(comparison, output)
        lines = [line._replace(x=stretched, y=(line.y - line.y[-1]) / eps) for line in lines]
        label = f"({output.symbol} − {output.symbol}(1)) / ε"
        panels.append(framed(label, [lines], output.key))
    return Chart(
        title="the outlet layer, magnified",
        x=Axis("(z − 1) / ε, distance from the outlet", (float(stretched[0]), 0.0)),
        panels=panels,
        keys=[reference_key(), *method_keys(comparison)],
        parameters=parameter_line(view.case),
        about="The profiles near the outlet, each measured from its own outlet value, with both axes divided by ε.",
        columns=tabulated("(z-1)/eps", [line for panel in panels for line in panel.lines]),
    )


def eps_chart(study: Study) -> Chart:
    view, reactor = study.view, study.view.reactor
    eps = np.geomspace(*reactor.numbers["eps"].valid, 61)
    batch = view.case.batch({"eps": eps})
    at = reactor.problem.points(batch)
    truth, lines, slopes = reactor.problem.solve_many(batch, at), [], []
    sizes = truth.size if tolerance_of(view).relative else np.ones(1)
    accuracies = against(truth.accuracy, sizes).max(axis=0)
    for key in ("perturbation", "matched"):
        method = reactor.methods[key]
        errors = against(largest(method.evaluate(batch, at).values, truth.values), sizes).max(axis=0)
        label = sentence_case(method.legend(view["order"]))
        lines.append(Line(f"error_{key}", eps, errors, style.method_stroke(key), label, label=method.label))
        fitted = (eps > 5e-5) & (eps < 2e-3) & (errors > 10 * accuracies)
        if fitted.sum() > 3:
            slope = np.polyfit(np.log(eps[fitted]), np.log(errors[fitted]), 1)[0]
            slopes.append(f"{readable(round(slope, 1) + 0.0)} for {method.title(view['order'])}")
    accuracy = float(accuracies.max())
    shown = [line._replace(y=floored(line.y, accuracy)) for line in lines]
    y = error_axis(view, study.comparison, [line.y for line in shown], largest=True)
    chart = Chart(
        title="error against ε",
        x=Axis("ε, dispersion", (eps[0], eps[-1]), log=True),
        panels=[Panel(y, [*shown, axes.upright(view["eps"], y)])],
        keys=[*(line.key for line in lines), value_key(view, "eps")],
        parameters=parameter_line(view.case, ("eps",)),
        about="The largest error of the perturbation series and the matched expansion against ε, on log axes.",
        columns=tabulated("eps", lines),
        finding=f"Below ε = 0.002 the fitted slope is {' and '.join(slopes)}." if slopes else "",
    )
    return mark_tolerance(chart, view, accuracy)
