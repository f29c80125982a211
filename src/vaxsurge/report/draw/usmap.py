"""A map of the United States with a circle for each destination."""

import html
import json
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from vaxsurge.report.draw.charts import BLUE, FONT, INK, ORANGE
from vaxsurge.report.draw.projection import HEIGHT, MAINLAND, PANELS, WIDTH, panel_of
from vaxsurge.report.style import count, printable

_LARGEST = 34
#: The circles together cover no more than one of this radius.
_TOGETHER = 105
_LABELS = 8
_TYPE = 18
_Box = tuple[float, float, float, float]


class Spot(NamedTuple):
    name: str
    longitude: float
    latitude: float
    #: The circle's area. Zero draws a ring.
    size: float


class _Circle(NamedTuple):
    spot: Spot
    x: float
    y: float
    radius: float


def us_map(spots: Sequence[Spot]) -> str:
    outlines = json.loads(Path(__file__).with_name("outlines.json").read_text("utf-8"))["panels"]
    sizes = [spot.size for spot in spots]
    unit = min(_LARGEST**2 / (max(sizes) or 1), _TOGETHER**2 / (sum(sizes) or 1))
    circles, used = [], {MAINLAND.name, "Alaska", "Hawaii"}
    # The largest first, so that they take the labels and hide no small one.
    for spot in sorted(spots, key=lambda spot: -spot.size):
        if panel := panel_of(spot.longitude, spot.latitude):
            x, y = panel.project(spot.longitude, spot.latitude)
            used.add(panel.name)
            radius = max(math.sqrt(unit * spot.size), 2.5) if spot.size else 4
            circles.append(_Circle(spot, x, y, radius))
    parts = []
    for panel in PANELS:
        if panel.name in used:
            # Islands are too small for a white edge.
            edge = "#fff" if panel is MAINLAND else "#c3ccd6"
            parts.append(f'<path d="{outlines[panel.name]}" fill="#e3e8ed" stroke="{edge}"/>')
            parts.append(
                f'<text x="{panel.at[0]}" y="{HEIGHT - 5}" text-anchor="middle" font-size="14" '
                f'fill="#5a6673">{panel.name}</text>'
            )
    parts += map(_circle, circles)
    parts += _labels(circles)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" '
        f'viewBox="0 0 {WIDTH} {HEIGHT}" font-family="{FONT}" stroke-linejoin="round">'
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>{"".join(parts)}</svg>'
    )


def _text(words: str) -> str:
    return html.escape(printable(words), quote=False)


def _circle(circle: _Circle) -> str:
    spot, x, y, radius = circle
    paint = (
        f'fill="{BLUE}" fill-opacity="0.72" stroke="#fff"'
        if spot.size
        else f'fill="#fff" stroke="{ORANGE}" stroke-width="2"'
    )
    return (
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" {paint}>'
        f"<title>{_text(spot.name)}: {count(spot.size)}</title></circle>"
    )


def _labels(circles: Sequence[_Circle]) -> Iterator[str]:
    """Name the largest, each on the side where it covers least. A crowded one goes without."""
    boxes = [(x - r, y - r, x + r, y + r) for _, x, y, r in circles]
    taken = boxes[:_LABELS]
    for spot, x, y, radius in circles[:_LABELS]:
        name = spot.name if len(spot.name) <= 24 else spot.name[:22] + ".."
        width = 0.52 * _TYPE * (len(name) + len(count(spot.size)) + 1)
        reach = radius + 4
        sides = (
            (x + reach, y - _TYPE / 2, "start", 0),
            (x - reach - width, y - _TYPE / 2, "end", width),
            (x - width / 2, y + reach, "middle", width / 2),
            (x - width / 2, y - reach - _TYPE, "middle", width / 2),
            (x - radius, y + reach, "start", 0),
            (x + radius - width, y - reach - _TYPE, "end", width),
        )
        free: list[tuple[int, int, _Box, str, float]] = []
        for left, top, anchor, shift in sides:
            box = (left, top, left + width, top + _TYPE)
            if left >= 0 and box[2] <= WIDTH and top >= 0 and not _covers(box, taken):
                free.append((_covers(box, boxes), len(free), box, anchor, left + shift))
        if free:
            *_, box, anchor, start = min(free)
            taken.append(box)
            place = f'x="{start:.0f}" y="{box[3] - 2:.0f}" text-anchor="{anchor}"'
            words = f'{_text(name)} <tspan font-weight="bold">{count(spot.size)}</tspan>'
            yield (
                f'<text {place} font-size="{_TYPE}" fill="{INK}" stroke="#fff" stroke-width="3" '
                f'paint-order="stroke">{words}</text>'
            )


def _covers(box: _Box, others: Sequence[_Box]) -> int:
    left, top, right, bottom = box
    return sum(left < r and a < right and top < b and t < bottom for a, t, r, b in others)
