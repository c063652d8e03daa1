"""Draw a chart as a Plotly figure. Plain dictionaries, since `go.Figure` costs more than the mathematics.

The browser wraps the title and the parameter line, and places the panels, once it knows the width.
"""

import base64
import math
from typing import Any

import numpy as np

from dashboard.figures import style
from dashboard.figures.axes import log_ticks
from dashboard.figures.chart import Axis, Chart, Fill, Heat, Key, Line, Region, Stroke, drawable, marked_points
from dashboard.text.symbols import as_html

Json = dict[str, Any]
_DASHES = {"solid": "solid", "dash": "7px,4px", "dot": "2px,4px", "dashdot": "9px,3px,2px,3px", "longdash": "15px,4px"}


def _encoded(values: np.ndarray, kind: str) -> Json:
    with np.errstate(over="ignore"):
        data = base64.b64encode(np.ascontiguousarray(values, dtype=f"<{kind}").tobytes()).decode()
    return {"dtype": kind, "bdata": data, "shape": ", ".join(map(str, values.shape))}


def _numbers(values: np.ndarray) -> list[float | None]:
    return [value if value == value else None for value in values.tolist()]


def _marker(stroke: Stroke) -> Json:
    if stroke.marker == "ring":
        return {"symbol": "circle", "size": 9, "color": style.WHITE, "line": {"color": style.BLACK, "width": 2.5}}
    if stroke.marker == "bar":
        return {"symbol": "line-ns-open", "size": 10, "color": stroke.colour, "line": {"width": 1}}
    if stroke.marker == "star":
        return {"symbol": "star", "size": 19, "color": style.BLACK, "line": {"color": style.WHITE, "width": 1}}
    return {
        "symbol": stroke.marker,
        "size": 11 if stroke.dash is None and stroke.width > 2 else 7,
        "color": stroke.colour,
        "line": {"width": 1.5 * stroke.marker.endswith("open") if stroke.marker else 0},
    }


def _stroked(stroke: Stroke, with_markers: bool) -> Json:
    modes = ["lines"] * (stroke.dash is not None) + ["markers"] * with_markers
    look: Json = {"type": "scatter", "mode": "+".join(modes), "opacity": stroke.opacity, "showlegend": False}
    if stroke.dash:
        look["line"] = {"color": stroke.colour, "width": stroke.width, "dash": _DASHES[stroke.dash]}
    return look | ({"marker": _marker(stroke)} if with_markers else {})


def _filled(fill: Fill) -> Json:
    pattern = {"shape": fill.hatch, "bgcolor": fill.colour, "fgcolor": fill.hatch_colour, "size": 7, "solidity": 0.16}
    look = {"type": "scatter", "mode": "none", "fill": "toself", "fillcolor": fill.colour, "hoverinfo": "skip"}
    return look | {"showlegend": False, "fillpattern": pattern | {"fgopacity": 1}}


def _line(line: Line, turn: int, x: Axis, y: Axis) -> list[Json]:
    across, up = drawable(line.x, x), drawable(line.y, y)
    marked = marked_points(line, turn) if line.stroke.marker else np.empty(0, dtype=int)
    trace = _stroked(line.stroke, len(marked) == len(across) > 0 or line.stroke.dash is None)
    trace |= {"x": _numbers(across), "y": _numbers(up), "name": line.name}
    if line.hover:
        trace["hovertemplate"] = f"{as_html(line.hover)}<br>%{{x:.6g}}, %{{y:.8g}}<extra></extra>"
    else:
        trace["hoverinfo"] = "skip"
    if line.stroke.marker in ("ring", "star"):
        trace["cliponaxis"] = False
    if not 0 < len(marked) < len(across):
        return [trace]
    few = {"x": _numbers(across[marked]), "y": _numbers(up[marked]), "hoverinfo": "skip"}
    return [trace, _stroked(line.stroke._replace(dash=None, opacity=1.0), True) | few]


def _region(region: Region) -> Json:
    corners = np.column_stack([region.boxes, np.full(len(region.boxes), np.nan)])
    across, up = corners[:, [0, 1, 1, 0, 0, 4]].ravel(), corners[:, [2, 2, 3, 3, 2, 4]].ravel()
    return _filled(region.fill) | {"x": _numbers(across), "y": _numbers(up)}


def _heat(heat: Heat) -> Json:
    return {
        "type": "heatmap",
        "x": heat.x_edges.tolist(),
        "y": heat.y_edges.tolist(),
        "z": _encoded(heat.shades, "f4"),
        "zmin": heat.limits[0],
        "zmax": heat.limits[1],
        "colorscale": [[index / (len(heat.colours) - 1), colour] for index, colour in enumerate(heat.colours)],
        "hoverinfo": "skip",  # the page has its own, which also explains the cells that have no number
        "colorbar": {
            "title": {"text": as_html(heat.label), "side": "right", "font": {"size": 12}},
            "tickvals": list(heat.ticks),
            "ticktext": list(heat.ticks.values()),
            "thickness": 10, "outlinewidth": 0, "xpad": 6, "ypad": 0, "x": 1,
        },
    }  # fmt: skip


def _key(key: Key) -> Json:
    look = _filled(key.look) if isinstance(key.look, Fill) else _stroked(key.look, key.look.marker is not None)
    if isinstance(key.look, Stroke) and key.look.colour == style.BLACK and key.look.dash:
        look["line"]["color"] = style.INK  # black suits a map's colours, but not a dark page
    return look | {"x": [None], "y": [None], "name": as_html(key.label), "showlegend": True, "hoverinfo": "skip"}


def _axis(axis: Axis, fixed: bool) -> Json:
    result: Json = {
        "title": {"text": as_html(axis.label), "standoff": 6},
        "range": [math.log10(limit) for limit in axis.limits] if axis.log else list(axis.limits),
        "type": "log" if axis.log else "linear",
        "fixedrange": fixed, "gridcolor": style.GRID, "linecolor": style.MUTED, "tickcolor": style.MUTED,
        "ticks": "outside", "ticklen": 3, "zeroline": False, "exponentformat": "power", "tickangle": 0,
        "ticklabeloverflow": "allow",  # the margins have room, and measuring every label is slow
    }  # fmt: skip
    if axis.log:
        ticks = log_ticks(axis.limits)
        result |= {"tickvals": list(ticks), "ticktext": list(ticks.values())}
    elif axis.integer and axis.limits[1] - axis.limits[0] < 8:
        result["dtick"] = 1
    return result


def _tick_width(axis: Axis) -> int:
    """About how many characters the axis's longest tick label has."""
    if axis.log:
        return max(map(len, log_ticks(axis.limits).values()), default=4)
    low, high = axis.limits
    size, decimals = max(abs(low), abs(high)), max(0, -math.floor(math.log10((high - low) / 6)))
    if not 1e-3 < size < 1e4:
        return 9 + max(0, round(math.log10(size / (high - low))))
    return (low < 0) + len(str(int(size))) + (decimals + 1 if decimals else 0)


def to_plotly(chart: Chart) -> Json:
    rows, columns = chart.shape
    traces: list[Json] = []
    notes = [{"text": as_html(chart.parameters), "x": 0, "y": 0, "font": {"size": 11, "color": style.MUTED}}]
    if chart.message:
        notes.append({"text": as_html(chart.message), "x": 0.5, "y": 0.5, "bgcolor": style.PAPER, "borderpad": 6})
    layout: Json = {
        "title": {"text": as_html(chart.title), "font": {"size": 14, "weight": 600}},
        "annotations": [note | {"xref": "paper", "yref": "paper", "showarrow": False} for note in notes],
        "font": {"size": 12, "color": style.INK},
        "paper_bgcolor": style.PAPER,
        "plot_bgcolor": style.PAPER,
        "hoverlabel": {"bgcolor": style.PAPER, "bordercolor": style.MUTED, "font": {"color": style.INK}},
        "legend": {
            "orientation": "h",
            "itemclick": False,
            "itemdoubleclick": False,
            "traceorder": "normal",
            "bgcolor": "rgba(0,0,0,0)",
        },
        "showlegend": True,
        # A zoom lasts while the axis that it was made on does.
        "uirevision": repr(chart.x),
    }
    meta: Json = {"rows": rows, "columns": columns, "click": chart.click}
    for index, panel in enumerate(chart.panels):
        suffix = str(index + 1) if index else ""
        x, y = _axis(chart.x, chart.click is not None), _axis(panel.y, chart.click is not None)
        if index < len(chart.panels) - columns:
            x |= {"title": {"text": ""}, "showticklabels": False}
        layout[f"xaxis{suffix}"] = x | {"anchor": f"y{suffix}"} | ({"matches": "x"} if index else {})
        layout[f"yaxis{suffix}"] = y | {"anchor": f"x{suffix}"}
        own = [_region(region) for region in panel.regions]
        for turn, line in enumerate(panel.lines):
            own += _line(line, turn, chart.x, panel.y)
        if heat := panel.heat:
            own.insert(0, _heat(heat))
            meta["barWidth"] = max(map(len, heat.ticks.values()), default=3)
            meta["cells"] = {
                "names": [axis.label.split(",")[0] for axis in (chart.x, panel.y)],
                "x": list(heat.x_texts), "y": list(heat.y_texts),
                "notes": {str(kind): note for kind, note in heat.notes.items()},
                "values": _encoded(heat.values, "f4")["bdata"], "kinds": _encoded(heat.kinds, "u1")["bdata"],
            }  # fmt: skip
        traces += [trace | {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"} for trace in own]
    layout["meta"] = meta | {"tickWidth": max(_tick_width(panel.y) for panel in chart.panels)}
    return {"data": traces + [_key(key) for key in chart.keys], "layout": layout}
