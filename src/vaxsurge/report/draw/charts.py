"""The few kinds of chart that reports use, as Vega-Lite.

Names reach a chart only as data, never as a field or an expression, so they stay text.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from vaxsurge.report.style import printable

#: Blue, orange and grey stay apart for colour-blind readers. Dashes do the same in print.
BLUE, ORANGE, GREY = "#1660a7", "#c85a00", "#66717e"
INK = "#1b2530"
FONT = "Arial, Helvetica, Liberation Sans, sans-serif"
_COLOURS = (BLUE, ORANGE, GREY, "#00806a", "#8e4f9f")
_DASHES = ((1, 0), (6, 3), (2, 3), (8, 3, 2, 3), (10, 5))
_WIDTH, _HEIGHT = 440, 270
_NUMBERS = ",~r"

_CONFIG = {
    "font": FONT,
    "view": {"stroke": None},
    "axis": {
        "labelColor": "#46525f",
        "labelFontSize": 12,
        "titleColor": "#46525f",
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "titlePadding": 8,
        "gridColor": "#e6eaee",
        "domainColor": "#aab3bd",
        "tickColor": "#aab3bd",
    },
    "axisX": {"grid": False},
    "axisY": {"domain": False, "ticks": False, "labelPadding": 6},
    "legend": {
        "orient": "bottom",
        "title": None,
        "labelFontSize": 12,
        "labelColor": INK,
        "labelLimit": 260,
        "offset": 8,
    },
}


class Axis(NamedTuple):
    title: str
    log: bool = False
    zero: bool = True


def wide_ranging(values: Sequence[float]) -> bool:
    """Whether a straight scale would flatten most of these."""
    return min(values) > 0 and max(values) > 30 * min(values)


def lines(
    x: Sequence[float],
    series: Mapping[str, Sequence[float]],
    across: Axis,
    up: Axis,
    mark: tuple[float, float, str] | None = None,
) -> str:
    """A line for each series. `mark` is one labelled point."""
    rows = [
        {"x": at, "y": value, "series": printable(name)}
        for name, values in series.items()
        for at, value in zip(x, values, strict=True)
    ]
    names = [printable(name) for name in series]
    legend = {"symbolType": "stroke", "symbolSize": 500, "columns": 2} if len(names) > 1 else None
    by_series = {"field": "series", "legend": legend}
    layers: list[dict[str, Any]] = [
        {
            "mark": {"type": "line", "strokeWidth": 2.2},
            "encoding": {
                "color": by_series | {"scale": {"domain": names, "range": _COLOURS}},
                "strokeDash": by_series | {"scale": {"domain": names, "range": _DASHES}},
            },
        }
    ]
    if mark:
        point = {"data": {"values": [{"x": mark[0], "y": mark[1], "label": mark[2]}]}}
        along = (mark[0] - min(x)) / (max(x) - min(x) or 1)
        first = next(iter(series.values()))
        # Below the line, on the side where it is higher.
        align = "right" if along > 0.85 or (along > 0.2 and first[0] > first[-1]) else "left"
        text = {"type": "text", "dy": 16, "align": align, "fontSize": 12, "fontWeight": "bold"}
        if not up.log and mark[1] < 0.15 * max(max(values) for values in series.values()):
            text["dy"] = -14
        layers += [
            point | {"mark": {"type": "circle", "size": 80, "color": INK, "opacity": 1}},
            point | {"mark": text | {"color": INK}, "encoding": {"text": {"field": "label"}}},
        ]
    heights = [value for values in series.values() for value in values]
    x_axis = _position("x", across, x)
    x_axis["scale"]["nice"] = False
    return _svg(rows, layers, {"x": x_axis, "y": _position("y", up, heights)}, _HEIGHT)


def bars(
    names: Sequence[str],
    values: Sequence[float],
    title: str,
    *,
    beside: Sequence[float] | None = None,
    labels: tuple[str, str] = ("", ""),
) -> str:
    """A bar for each name, and a tick for the figure that it is compared with."""
    rows = [{"row": row, "x": value} for row, value in enumerate(values)]
    shades = {"scale": {"domain": labels, "range": (BLUE, ORANGE)}}
    losing = {"condition": {"test": "datum.x < 0", "value": ORANGE}, "value": BLUE}
    layers: list[dict[str, Any]] = [
        {
            "mark": {"type": "bar", "height": {"band": 0.62}},
            "encoding": {"color": shades | {"datum": labels[0]} if beside else losing},
        }
    ]
    if beside:
        layers.append(
            {
                "data": {"values": [{"row": row, "x": x} for row, x in enumerate(beside)]},
                "mark": {"type": "tick", "thickness": 3, "opacity": 1, "size": 19},
                "encoding": {"color": shades | {"datum": labels[1]}},
            }
        )
    return _rows(names, rows, layers, Axis(title), legend=bool(beside))


def ranges(names: Sequence[str], spans: Sequence[tuple[float, float, float]], title: str) -> str:
    """A dot for each mean, on a line from its low to its high."""
    rows = [{"row": n, "x": x, "low": low, "high": high} for n, (x, low, high) in enumerate(spans)]
    across = Axis(title)
    layers: list[dict[str, Any]] = [
        {
            "mark": {"type": "rule", "strokeWidth": 3, "color": "#8fb4d9"},
            "encoding": {"x": _position("low", across, ()), "x2": {"field": "high"}},
        },
        {"mark": {"type": "circle", "size": 70, "color": BLUE, "opacity": 1}},
    ]
    return _rows(names, rows, layers, across, legend=False)


def _rows(
    names: Sequence[str],
    rows: Sequence[Mapping[str, object]],
    layers: list[dict[str, Any]],
    across: Axis,
    *,
    legend: bool,
) -> str:
    # Rows are keyed by number, so that two places of one name don't merge.
    label = {"labelExpr": "names[datum.value]", "labelLimit": 150, "labelColor": INK}
    x = _position("x", across, ())
    x["axis"] |= {"grid": True, "tickCount": 4}
    encoding = {"y": {"field": "row", "type": "ordinal", "title": None, "axis": label}, "x": x}
    params = [{"name": "names", "value": [printable(name) for name in names]}]
    return _svg(rows, layers, encoding, 24 * len(names) + (74 if legend else 52), params)


def _position(field: str, axis: Axis, values: Sequence[float]) -> dict[str, Any]:
    ticks: dict[str, Any] = {"format": _NUMBERS, "tickCount": 5, "labelOverlap": True}
    scale: dict[str, Any] = {"zero": axis.zero}
    title = axis.title
    if axis.log:
        scale, title = {"type": "log", "nice": False, "padding": 12}, f"{title} (log scale)"
        powers = range(math.floor(math.log10(min(values))), math.ceil(math.log10(max(values))) + 1)
        steps = (1,) if len(powers) > 5 else (1, 3) if len(powers) > 3 else (1, 2, 5)
        ticks = {"format": _NUMBERS, "values": [s * 10.0**p for p in powers for s in steps]}
    return {"field": field, "type": "quantitative", "title": title, "scale": scale, "axis": ticks}


def _svg(
    rows: Sequence[Mapping[str, object]],
    layers: list[dict[str, Any]],
    encoding: Mapping[str, object],
    height: int,
    params: Sequence[object] = (),
) -> str:
    import vl_convert

    spec = {
        "width": _WIDTH,
        "height": height,
        "autosize": {"type": "fit", "contains": "padding"},
        "config": _CONFIG | {"aria": False},
        "params": params,
        "data": {"values": rows},
        "encoding": encoding,
        "layer": layers,
    }
    return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
