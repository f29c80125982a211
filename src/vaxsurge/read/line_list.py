"""A line list: which rows are cases among the exposed, and when and where each was."""

import re
from datetime import date, datetime
from typing import Any, NamedTuple

from vaxsurge.read import limits
from vaxsurge.read.cells import Cell, answer, fold, is_missing, quoted, words
from vaxsurge.read.clock import minutes
from vaxsurge.read.dates import Dates, Moment
from vaxsurge.read.table import Table

#: In the order in which they are tried.
PLACE_FIELDS = ("destination", "airport", "county", "city", "country")
UNSURE = "not known to be an exposed traveller"
REPEATED = "repeats an earlier case"

_NOT_A_CASE = re.compile(
    r"discard.*|ruled? out|exclu.*|(not|non|no) ?(a )?case|not ill|negative|neg|deleted|duplicate"
    r"|omit.*|rejected|revoked|denotified|invalid|control|contact|well|healthy"
)
_A_CASE = re.compile(
    r"((lab|laboratory|epi|clinically) )?(confirmed|probable|suspect|suspected|possible|positive)"
    r"( case)?|case|ill|pos|presumptive.*|pending|under investigation|pui|active|open|closed"
    r"|recovered|hospitali[sz]ed|isolated|dead|died|deceased|alive|epi linked"
)
_TRAVELLED = {
    **dict.fromkeys(("traveller", "traveler", "passenger", "primary", "crew", "exposed"), True),
    **dict.fromkeys(("contact", "secondary", "household", "community"), False),
}

Row = dict[str, Any]


class Case(NamedTuple):
    row: int
    #: Each place column that is filled in, with its text.
    places: tuple[tuple[str, str], ...]
    state: str
    onset: Moment | None
    reported: Moment | None


def read_cases(table: Table, span: tuple[date, date] | None) -> list[Case]:
    """The cases among exposed travellers. `span` is where their dates are expected to lie."""
    fields = sorted(table.columns, key=lambda field: field not in PLACE_FIELDS)
    shared: dict[Cell, Cell] = {}
    rows = []
    for *cells, number in table.rows(*fields, most=limits.CASES, unit="cases"):
        row: Row = dict(zip(fields, map(shared.setdefault, cells, cells), strict=True), row=number)
        if reason := _exclusion(table, row):
            table.left_out[reason] += 1
        else:
            rows.append(row)
    dated = [field for field in ("onset", "reported") if field in table]
    dates = Dates(table, {field: [row[field] for row in rows] for field in dated}, span)
    placed = [field for field in PLACE_FIELDS if field in table]
    cases, seen = [], set()
    for row in rows:
        found = {field: dates.read(row["row"], field, row[field]) for field in dated}
        places = [(f, words(row[f])) for f in placed if not is_missing(row[f])]
        state = "" if is_missing(row.get("state", "")) else words(row["state"])
        onset = _with_time(table, row, found.get("onset"))
        case = Case(row["row"], tuple(places), state, onset, found.get("reported"))
        # Ids may restart in each health department, so the place and dates must match too.
        if not is_missing(row.get("id", "")):
            if (mark := (words(row["id"]), case[1:])) in seen:
                table.left_out[REPEATED] += 1
                continue
            seen.add(mark)
        cases.append(case)
    table.check()
    return cases


def _exclusion(table: Table, row: Row) -> str | None:
    """Why the row is not counted, if it isn't."""
    if "cases" in row and answer(row["cases"]) is not True:
        rule = "A line list has a row for each case. Put counts in the destination table."
        table.bad_cell(row["row"], "cases", row["cases"], rule)
    for field in ("status", "ill"):
        if field not in row or is_missing(row[field]):
            continue
        word, said = fold(words(row[field])), answer(row[field])
        if said is False or _NOT_A_CASE.fullmatch(word):
            return "discarded" if word.startswith("discard") else "not a case"
        if said is None and not _A_CASE.fullmatch(word):
            _fault(
                table, row, field, "Use confirmed, probable, suspected, discarded or not a case."
            )
    if "traveller" not in row:
        return None
    if is_missing(row["traveller"]):
        return UNSURE
    travelled = _TRAVELLED.get(fold(words(row["traveller"])), answer(row["traveller"]))
    if travelled is None:
        rule = "Give yes or no. If the column holds something else, rename it."
        table.bad_cell(row["row"], "traveller", row["traveller"], rule)
    return None if travelled else "not an exposed traveller"


def _fault(table: Table, row: Row, field: str, rule: str) -> None:
    """One word is a status that we don't know. More could be a note about the person."""
    shown = quoted(row[field], private=not words(row[field]).isalpha())
    table.fault(row["row"], f"column {table.heading(field)!r} is {shown}. {rule}")


def _with_time(table: Table, row: Row, onset: Moment | None) -> Moment | None:
    if onset is None:
        return None
    if is_missing(cell := row.get("onset_time", "")):
        return onset
    if (minute := minutes(cell)) is None:
        table.bad_cell(row["row"], "onset_time", cell, "Give a time, such as 21:30.")
    return onset._replace(minute=minute)


def latest(moment: Moment) -> datetime:
    """The end of a bare date. Exports often write one as its midnight, so that counts too."""
    return moment._replace(minute=moment.minute or None).at(24 * 60)
