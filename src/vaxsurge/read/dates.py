"""Dates as people write them. What 01/02/2025 means is settled by the table, never by the cell."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime, timedelta
from typing import NamedTuple

from vaxsurge.read.cells import Cell, is_missing, words
from vaxsurge.read.clock import clock_time
from vaxsurge.read.table import Table

MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_STAMP = re.compile(
    r"(.*?\w)(?:T|,? (?:at )?)(\d{1,2}(?::\d\d){1,2}(?:[.,]\d+)?(?: ?[ap]\.?m\.?)?|\d{1,2} ?[ap]m)"
    r" ?(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?|[ECMP][SD]?T)?",
    re.I | re.ASCII,
)
_WEEKDAY = re.compile(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
#: Excel's serial numbers for 1927 to 2118. Smaller numbers are more likely years or day counts.
_SERIALS = (10_000, 80_000)
_EXCEL_EPOCH = datetime(1899, 12, 30)


class Moment(NamedTuple):
    day: date
    #: Minutes after midnight. None for a bare date.
    minute: float | None = None
    utc: bool = False

    def at(self, otherwise: float = 0) -> datetime:
        minute = otherwise if self.minute is None else self.minute
        return datetime(self.day.year, self.day.month, self.day.day) + timedelta(minutes=minute)


def month_number(text: str) -> int | None:
    name = text.lower().rstrip(".")
    return next((n for n, m in enumerate(MONTHS, 1) if len(name) > 2 and m.startswith(name)), None)


def meanings(cell: Cell, near: date | None) -> dict[str, Moment]:
    """The date under each order that can read it: "dmy", "mdy", or "" where order is no issue.

    `near` supplies a missing year or century.
    """
    if isinstance(cell, datetime):
        # Spreadsheets and data frames give a bare date as its midnight.
        minute = 60 * cell.hour + cell.minute + cell.second / 60 or None
        days, utc = {"": cell.date()}, cell.utcoffset() == timedelta()
    elif isinstance(cell, date):
        days, minute, utc = {"": cell}, None, False
    else:
        text, minute, utc = _WEEKDAY.sub("", words(cell)[:60]), None, False
        if re.fullmatch(r"\d{5}([.,]\d+)?", text, re.ASCII):
            serial = float(text.replace(",", "."))
            if not _SERIALS[0] <= serial < _SERIALS[1]:
                return {}
            return meanings(_EXCEL_EPOCH + timedelta(seconds=round(serial * 86400)), near)
        if stamp := _STAMP.fullmatch(text):
            text, minute = stamp[1], clock_time(stamp[2])
            utc = (stamp[3] or "").upper() in ("Z", "UTC", "GMT", "+00:00", "+0000", "+00")
            if minute is None:
                return {}
        days = _days(text, near)
    return {k: Moment(day, minute, utc) for k, day in days.items() if 1800 < day.year < 2200}


def _days(text: str, near: date | None) -> dict[str, date]:
    if re.fullmatch(r"\d{8}", text, re.ASCII):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    text = re.sub(r"(?i)(?<=\d)(st|nd|rd|th)\b| of\b", "", text)
    if not re.fullmatch(r"[A-Za-z\d][-A-Za-z\d ./,]*", text, re.ASCII):
        return {}
    parts = re.findall(r"[A-Za-z]+|\d+", text)
    numbers = [part for part in parts if part.isdigit()]
    orders: dict[str, tuple[str, str, str]] = {}
    if len(parts) not in (2, 3) or len(numbers) < len(parts) - 1:
        return {}
    if len(numbers) < len(parts):
        month = str(month_number(next(part for part in parts if not part.isdigit())) or 0)
        day, year = (*(numbers[::-1] if len(numbers[0]) == 4 else numbers), "")[:2]
        orders[""] = year, month, day
    elif len(parts[0]) == 4 and len(parts) == 3:
        orders[""] = parts[0], parts[1], parts[2]
    elif len(parts) == 3 or "/" in text:
        year = (*parts, "")[2]
        orders = {"dmy": (year, parts[1], parts[0]), "mdy": (year, parts[0], parts[1])}
    found = {order: _date(*fields, near) for order, fields in orders.items()}
    return {order: day for order, day in found.items() if day is not None}


def _date(year: str, month: str, day: str, near: date | None) -> date | None:
    if len(year) == 4:
        years = [int(year)]
    elif len(year) == 2:
        years = [1900 + int(year), 2000 + int(year)] if near else [2000 + int(year)]
    else:
        years = [near.year - 1, near.year, near.year + 1] if near and not year else []
    found = []
    for each in years if len(month) < 3 and len(day) < 3 else []:
        try:
            found.append(date(each, int(month), int(day)))
        except ValueError:
            continue
    return min(found, key=lambda d: abs(d - (near or d)), default=None)


class Dates:
    """Reads the cells of a table's date columns, having seen them all.

    `span` is where its dates are expected to lie.
    """

    def __init__(
        self, table: Table, columns: Mapping[str, Iterable[Cell]], span: tuple[date, date] | None
    ) -> None:
        self.table, self._span = table, span
        table.job.used.add("date_order")
        distinct = {field: set(cells) for field, cells in columns.items()}
        near = span[0] if span else None
        self._meanings = {c: meanings(c, near) for cells in distinct.values() for c in cells}
        self._orders = {field: self._order(field, cells) for field, cells in distinct.items()}

    def _order(self, field: str, cells: set[Cell]) -> str | None:
        if self.table.job.options.date_order:
            return self.table.job.options.date_order
        for pool in (cells, self._meanings):
            found = (self._meanings[cell] for cell in pool)
            if evidence := {order for each in found if len(each) == 1 for order in each if order}:
                return evidence.pop() if len(evidence) == 1 else self._order_by_span()
        heading = self.table.heading(field).lower()
        if hint := re.search(r"(dd?)\W?mm?\W?yy|mm?\W?dd?\W?yy|^fl_date$", heading):
            return "dmy" if hint[1] else "mdy"
        return self._order_by_span()

    def _order_by_span(self) -> str | None:
        if self._span is None:
            return None
        first, last = self._span
        doubtful = [each for each in self._meanings.values() if len(set(each.values())) > 1]
        inside = {
            order: sum(first <= each[order].day <= last for each in doubtful)
            for order in ("dmy", "mdy")
        }
        worse, better = sorted(inside, key=inside.__getitem__)
        decisive = inside[worse] == 0 or inside[better] == len(doubtful)
        return better if decisive and inside[better] > inside[worse] else None

    def read(self, row: int, field: str, cell: Cell) -> Moment | None:
        """The date, or None for a blank and for a fault, which the table keeps."""
        found, order = self._meanings[cell], self._orders[field]
        stated = self.table.job.options.date_order
        if len(set(found.values())) == 1 and (not stated or {"", stated} & found.keys()):
            return next(iter(found.values()))
        if order in found:
            return found[order]
        if len(found) > 1:
            rule = (
                f"That is {found['dmy'].day} with --date-order dmy, and {found['mdy'].day} with "
                "--date-order mdy. Give one of the two."
            )
            self.table.bad_cell(row, field, cell, rule, "date_order")
        elif found:
            rule = f"That does not fit --date-order {stated}. Correct one of the two."
            self.table.bad_cell(row, field, cell, rule, "date_order")
        elif meanings(cell, date(2000, 6, 1)):
            rule = "It has no year. Add one, or give --exposure-start."
            self.table.bad_cell(row, field, cell, rule, "exposure_start")
        elif not is_missing(cell):
            self.table.bad_cell(row, field, cell, "Give a date, such as 2025-07-14.")
        return None
