"""Find the header row, say which column is which, and recognise the kind of file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from vaxsurge.core.messages import InputError, suggest
from vaxsurge.read import headers, limits
from vaxsurge.read.cells import Cell, airport_code, fold, is_missing, words
from vaxsurge.read.sheet import Sheet

_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_YEAR = re.compile(r"(19|20)\d\d")
#: What `--column` means by these names in a kind of file that lacks them.
_STAND_INS = {"airport": "destination", "name": "destination"}
_VOCABULARY = {**headers.SPELLINGS, "clues": headers.CLUES}
_KNOWN = frozenset(
    spelling
    for fields in _VOCABULARY.values()
    for spellings in fields.values()
    for spelling in spellings.split()
)


@cache
def _ranks(kind: str) -> dict[str, dict[str, int]]:
    return {
        field: {spelling: rank for rank, spelling in enumerate(spellings.split())}
        for field, spellings in _VOCABULARY[kind].items()
    }


def squash(header: str) -> str:
    return fold(header).replace(" ", "")


def _spelling(header: str) -> tuple[str, int]:
    """The known spelling that a header comes down to, and how much was dropped to get there."""
    if (whole := squash(header)) in _KNOWN or len(header) > 80:
        return whole, 0
    bare = fold(_BRACKETS.sub(" ", header))
    if (joined := bare.replace(" ", "")) in _KNOWN:
        return joined, 1
    return "".join(w for w in _YEAR.sub("", bare).split() if w not in headers.FILLER), 2


def parse_choices(pairs: Sequence[tuple[str, str]]) -> dict[str, str]:
    """`--column`, checked: a header for each of our names."""
    known = sorted({field for fields in _VOCABULARY.values() for field in fields} - {"bts"})
    aliases = {"dest": "destination", "traveler": "traveller"}
    chosen = {}
    for name, header in pairs:
        field = fold(name).replace(" ", "_")
        if (field := aliases.get(field, field)) not in known:
            raise InputError(
                f"--column {name}={header}: there is no column called {name!r}. Put our name "
                f"first and the file's header second. {suggest(field, known)}",
                "column",
            )
        chosen[field] = header
    return chosen


def score(row: Sequence[Cell], chosen: Mapping[str, str]) -> int:
    """How many different known headers a row holds."""
    texts = {cell for cell in row if isinstance(cell, str) and not cell[:6].isdigit() and cell}
    named = {squash(header) for header in chosen.values()}
    found = {_spelling(text)[0] for text in texts} & _KNOWN
    return len(found | (named & {squash(words(cell)) for cell in row}) if named else found)


@dataclass(frozen=True)
class Header:
    #: Its place among the sheet's rows, from 0.
    index: int
    texts: list[str]
    score: int
    sample: list[list[Cell]]
    chosen: Mapping[str, str]

    @classmethod
    def find(cls, sheet: Sheet, chosen: Mapping[str, str]) -> "Header":
        best = index = 0
        for at, row in enumerate(sheet.head[: limits.HEAD_ROWS]):
            if len(row) > limits.COLUMNS and any(cell != "" for cell in row[limits.COLUMNS :]):
                raise limits.too_large(sheet.label, limits.COLUMNS, "columns", sheet.option)
            if (found := score(row, chosen)) > best:
                best, index = found, at
            if best > 1 and at > index + 12:
                break
        texts = [words(cell) for cell in sheet.head[index]] if sheet.head else []
        return cls(index, texts, best, sheet.head[index + 1 :], chosen)

    def values(self, column: int) -> list[Cell]:
        cells = (row[column] for row in self.sample if column < len(row))
        return [cell for cell in cells if not is_missing(cell)]

    def holds_codes(self, column: int) -> bool:
        values = self.values(column)[:40]
        codes = sum(not airport_code(value).isdigit() for value in values if airport_code(value))
        return 2 * codes >= len(values) > 0

    def candidates(self, kind: str) -> dict[str, list[int]]:
        """Each field's best columns. More than one is a tie."""
        found: dict[str, list[int]] = {}
        for name, header in self.chosen.items():
            field = name if name in _VOCABULARY[kind] else _STAND_INS.get(name, name)
            if field in _VOCABULARY[kind] and (columns := self.named(header)):
                found[field] = columns
        taken = {column for columns in found.values() for column in columns}
        spelt = [_spelling(text) for text in self.texts]
        for field, ranks in _ranks(kind).items():
            fits = [c for c, (key, _) in enumerate(spelt) if key in ranks and c not in taken]
            if field in headers.CODE_FIELDS:
                fits = self._likeliest(kind, field, fits, spelt)
            if fits and field not in found:
                merit = {column: (ranks[spelt[column][0]], spelt[column][1]) for column in fits}
                found[field] = [column for column in fits if merit[column] == min(merit.values())]
                taken.update(found[field])
        return found

    def _likeliest(
        self, kind: str, field: str, fits: list[int], spelt: list[tuple[str, int]]
    ) -> list[int]:
        if field == "destination" and kind in (headers.DESTINATIONS, headers.LINE_LIST):
            return fits
        # Under these headers there may as well be times, or codes of another sort.
        vague = ("departure", "dep", "arrival", "arr", "code", "from")
        coded = [column for column in fits if self.holds_codes(column)]
        return coded or [column for column in fits if spelt[column][0] not in vague]

    def named(self, header: str) -> list[int]:
        """The columns under a header that the user typed."""
        exact = [c for c, text in enumerate(self.texts) if text.casefold() == header.casefold()]
        key = squash(header)
        return exact or [c for c, text in enumerate(self.texts) if key and squash(text) == key]

    def is_line_list(self) -> bool:
        return bool({"onset", "reported"} & set(self.candidates(headers.LINE_LIST)))

    def is_census(self) -> bool:
        found = set(self.candidates(headers.CENSUS))
        return bool({"level", "summary_level"} & found) or {"title", "county_fips"} <= found

    def kind(self, seats_given: bool) -> str | None:
        """What a table of places or passengers is. None if it is neither."""
        table = self.candidates(headers.DESTINATIONS)
        counted = bool({"passengers", "infected"} & set(table))
        if "population" in table and counted:
            return headers.DESTINATIONS
        if self.is_census() and not counted:
            return headers.CENSUS
        if "population" in table:
            return headers.DESTINATIONS
        if self.is_line_list() and not counted:
            return headers.LINE_LIST
        if kind := self._traffic_kind(table, seats_given):
            return kind
        return headers.DESTINATIONS if {"destination", "airport"} & set(table) or counted else None

    def _traffic_kind(self, table: dict[str, list[int]], seats_given: bool) -> str | None:
        flights, clues = self.candidates(headers.FLIGHTS), self.candidates("clues")
        has_origin = "origin" in flights or "origin_id" in flights
        has_end = "destination" in flights or "destination_id" in flights
        dated = bool({"date", "day", "time", "scheduled"} & set(flights))
        if not has_end:
            return headers.FLIGHTS if has_origin or (dated and "flight" in clues) else None
        planning = set(table) - {"id", "destination", "state", "airport", "passengers"}
        if planning - {"latitude", "longitude"} and not has_origin:
            return None
        # In a manifest, "PAX" may head the names.
        counts = [flights[field][0] for field in ("passengers", "seats") if field in flights]
        if seats_given and [squash(self.texts[c]) for c in clues.get("person", [])] == ["name"]:
            del clues["person"]  # An airline's or an airport's.
        counted = any(self._holds_numbers(column) for column in counts)
        if not counted and ("person" in clues or (counts and "airport" not in table)):
            coded = "destination" in flights and self.holds_codes(flights["destination"][0])
            return headers.MANIFEST if coded or "person" in clues else None
        if dated:
            return headers.FLIGHTS
        periodic = "bts" in clues or bool({"year", "month"} & set(flights))
        if has_origin and (periodic or (counted and "flight" not in clues)):
            return headers.T100
        if "bts" in clues or (counted and "month" in flights):
            return headers.T100
        if seats_given or "seats" in flights or (counted and "flight" in clues):
            return headers.FLIGHTS
        if counts or "destination" not in flights:
            return None
        return headers.MANIFEST if self._lists_people(flights["destination"][0]) else None

    def _lists_people(self, column: int) -> bool:
        """With no column about people, only airports that recur mark a manifest."""
        values = self.values(column)
        recurs = len(set(values)) < 0.9 * len(values)
        alone = len(self.texts) == 1 and squash(self.texts[0]) != "airport"
        return self.holds_codes(column) and (recurs or alone)

    def _holds_numbers(self, column: int) -> bool:
        values = self.values(column)
        return not values or any(words(value).lstrip("-+")[:1].isdigit() for value in values)
