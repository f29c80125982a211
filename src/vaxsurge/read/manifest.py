"""A manifest: a row for each passenger. Only its airports are ever taken from a row."""

from collections import Counter

from vaxsurge.read.cells import airport_code
from vaxsurge.read.kinds import personal_headers
from vaxsurge.read.routes import ELSEWHERE, Routes, Traffic
from vaxsurge.read.table import Table


def read_manifest(table: Table) -> Traffic:
    routes = Routes(table)
    # A final destination may be filled in only for those who connect.
    rows = routes.exposed("first_stop")
    counts = Counter(airport or airport_code(stop) for (_, airport), (stop, _) in rows)
    traffic = routes.traffic()
    for airport, passengers in counts.items():
        traffic.add(airport, passengers, passengers)
    if others := table.left_out[ELSEWHERE]:
        table.job.warn(
            "manifest_other_origins",
            f"{table.label}: {others:,} passengers neither left nor reached --origin, and are left "
            "out. If they passed through it, drop --origin to count everyone.",
        )
    if not personal_headers(table.header) and len(table.header.texts) > len(table.columns):
        table.job.warn(
            "rows_taken_for_passengers",
            f"{table.label}: each row was counted as one passenger. If each is a flight, give "
            "--seats.",
        )
    return traffic
