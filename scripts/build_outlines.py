"""Build the map's state outlines from the npm package us-atlas.

    npm pack us-atlas@3.0.1 && tar xzf us-atlas-3.0.1.tgz
    python scripts/build_outlines.py package

The outlines are stored already projected, so run this again after changing a panel.
"""

import json
import math
import sys
from itertools import accumulate, pairwise
from pathlib import Path

from vaxsurge.report.draw import projection

#: Pixels between the points that are kept: on the mainland, and on the small insets.
STEP, INSET_STEP = 2.5, 1.2


def project_arc(
    arc: list[list[int]], transform: dict[str, list[float]]
) -> tuple[projection.Panel | None, list[tuple[float, float]]]:
    """One border's panel and points. Each is thinned once, so neighbours still meet."""
    (x_scale, y_scale), (x_shift, y_shift) = transform["scale"], transform["translate"]
    xs, ys = (accumulate(deltas) for deltas in zip(*arc, strict=True))
    places = [(x * x_scale + x_shift, y * y_scale + y_shift) for x, y in zip(xs, ys, strict=True)]
    panel = projection.panel_of(*places[0])
    if panel is None:
        return None, []
    step = STEP if panel is projection.MAINLAND else INSET_STEP
    first, *middle, last = (panel.project(*place) for place in places)
    kept = [first]
    for point in middle:
        if math.dist(point, kept[-1]) >= step:
            kept.append(point)
    return panel, [*kept, last]


def path(points: list[tuple[float, float]]) -> str:
    """A closed SVG path in relative steps of half a pixel, or nothing for a speck."""
    grid = [(round(2 * x), round(2 * y)) for x, y in points]
    if len(set(grid)) < 3:
        return ""
    steps = [(x - a, y - b) for (a, b), (x, y) in pairwise(grid) if (x, y) != (a, b)]
    start, *rest = (f"{x / 2:g} {y / 2:g}" for x, y in [grid[0], *steps])
    return f"M{start}l{' '.join(rest)}z".replace(" -", "-")


def main(package: Path) -> None:
    atlas = json.loads((package / "states-10m.json").read_text("utf-8"))
    arcs = [project_arc(arc, atlas["transform"]) for arc in atlas["arcs"]]
    panels = {panel.name: "" for panel in projection.PANELS}
    for state in atlas["objects"]["states"]["geometries"]:
        for polygon in state["arcs"] if state["type"] == "MultiPolygon" else [state["arcs"]]:
            # A negative index is the arc of its complement, walked backwards.
            parts = [(*arcs[max(n, ~n)], 1 if n >= 0 else -1) for n in polygon[0]]
            if panel := parts[0][0]:
                panels[panel.name] += path([p for _, points, way in parts for p in points[::way]])
    version = json.loads((package / "package.json").read_text("utf-8"))["version"]
    outlines = {
        "credit": f"US Census Bureau cartographic boundaries, by way of us-atlas {version}",
        "licence": (package / "LICENSE").read_text("utf-8").splitlines(),
        "panels": panels,
    }
    target = Path(projection.__file__).with_name("outlines.json")
    target.write_text(json.dumps(outlines, indent=1) + "\n", "utf-8")
    print(f"Wrote {target.stat().st_size:,} bytes to {target}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
