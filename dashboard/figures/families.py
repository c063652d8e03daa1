"""A family of curves over one parameter."""

from dashboard.figures import axes, style
from dashboard.figures.chart import Chart, Key, Line, Panel, Stroke, tabulated
from dashboard.figures.curves import along_axis, curve_lines, quantities_chart
from dashboard.links.options import NO_FAMILY, family_values, idle_keys, shown_outputs
from dashboard.results.study import Study
from dashboard.text.symbols import assignments, axis_label, parameter_line
from solvers.support.number_text import exact
from solvers.support.words import listed, sentence_case


def family_chart(study: Study) -> Chart:
    view, reactor = study.view, study.view.reactor
    chosen = [each for each in (*reactor.outputs, *reactor.derived) if each.key == view["family_of"]]
    quantities = chosen or shown_outputs(view)
    names = listed([each.meaning or each.symbol for each in quantities] if len(quantities) < 3 else ["outputs"])
    if view["family"] == NO_FAMILY:
        return quantities_chart(study, quantities, f"{names} against {reactor.axis.meaning}")
    key, symbol = view["family"], reactor.numbers[view["family"]].symbol
    members = [study.compare(view.case.changed({key: value})) for value in family_values(view)]
    labels = [assignments(member.case, [key])[0] for member in members]
    # A member's marker sits on its series, or on its reference where that is all there is.
    marked = 1 if view["methods"] else 0
    panels = []
    for quantity in quantities:
        groups: list[list[Line]] = []
        for member, label, marker in zip(members, labels, style.MARKERS, strict=False):
            lines = curve_lines(member, quantity, style.colour_of(reactor, quantity))
            lines[marked] = lines[marked]._replace(stroke=lines[marked].stroke._replace(marker=marker))
            suffix = f"_{key}={exact(member.case[key])}"
            groups.append([line._replace(name=line.name + suffix, hover=f"{line.hover}, {label}") for line in lines])
        y = axes.framing(axis_label(quantity), [g[0].y for g in groups], [line.y for g in groups for line in g[1:]])
        panels.append(Panel(y, [line for group in groups for line in group]))
    failing = [
        label
        for member, label in zip(members, labels, strict=True)
        if any(member.diverges(each) or each.divergence for each in member.approximations.values())
    ]
    unsolved = [label for member, label in zip(members, labels, strict=True) if not member.solved.all()]
    keys = [
        Key(label + (" (diverges)" if label in failing else ""), Stroke(style.INK, None, marker=marker))
        for label, marker in zip(labels, style.MARKERS, strict=False)
    ]
    keys.append(Key("Reference", style.reference_stroke(style.INK)))
    for name in view["methods"]:
        method = reactor.methods[name]
        label = method.label if key == "order" else method.legend(view["order"])
        keys.append(Key(sentence_case(label), style.method_stroke(name, style.INK)))
    findings = [f"The series diverges within this range for {listed(failing)}."] if failing else []
    findings += [f"The reference is incomplete for {listed(unsolved)}."] if unsolved else []
    return Chart(
        title=f"{reactor.name}: {names} for {f'several values of {symbol}' if labels[1:] else labels[0]}",
        x=along_axis(view, members),
        panels=panels,
        keys=keys,
        parameters=parameter_line(view.case, (key, *idle_keys(view, view["methods"]))),
        about=f"{sentence_case(names)} against {reactor.axis.meaning} for {listed(labels)}. Broad lines are the "
        "reference.",
        columns=tabulated(reactor.axis.key, [line for panel in panels for line in panel.lines]),
        finding=" ".join(findings).replace("_", ""),
    )
