"""From a file, a data frame or a list of rows to the one table in it that is wanted."""

from collections.abc import Mapping
from functools import partial

from vaxsurge.core.messages import InputError
from vaxsurge.read import headers, kinds
from vaxsurge.read.cells import fold, words
from vaxsurge.read.columns import Header, score
from vaxsurge.read.formats import open_sheets
from vaxsurge.read.job import Job
from vaxsurge.read.sheet import Sheet, from_frame, from_records, is_frame
from vaxsurge.read.table import Table

#: The kinds that each option takes.
_KINDS = {
    "file": (headers.DESTINATIONS, headers.T100, headers.FLIGHTS, headers.MANIFEST),
    "cases": (headers.LINE_LIST,),
    "populations": (headers.CENSUS,),
}
_NEEDS = {
    "file": "A destination table needs destination and population, or airport, and passengers or "
    "infected. A flight list or a manifest needs a destination airport. Add a header row, or name "
    "the columns with --column, as in --column destination=HEADER.",
    "cases": "A line list needs destination or airport, and onset or reported. Add a header row, "
    "or name the columns with --column, as in --column onset=HEADER.",
    "populations": "Give the Census Bureau's metro estimates (cbsa-est), county estimates (co-est) "
    "or delineation (list1), as published.",
}
_ELSEWHERE = {
    headers.LINE_LIST: "is a line list of cases. Give it with --cases",
    headers.CENSUS: "is a Census file, and has no passengers. Give it with --populations",
}


def sheets_of(source: object, option: str, job: Job) -> list[Sheet]:
    if isinstance(source, Sheet):
        return [source]
    if is_frame(source):
        return [from_frame(source, option)]
    if isinstance(source, list | tuple) and all(isinstance(row, Mapping) for row in source):
        return [from_records(source, "the list of rows", option)]
    file = job.file(source, option)
    if job.progress is not None and file.size > 5_000_000:
        job.progress(f"Reading {file.name}", 0, 1)
    sheets = open_sheets(file, partial(score, chosen=job.chosen))
    if not sheets:
        raise file.error("is empty. Save or download it again.")
    return sheets


def open_table(source: object, option: str, job: Job) -> Table:
    return choose_table(sheets_of(source, option, job), job)


def choose_table(sheets: list[Sheet], job: Job) -> Table:
    sheet = _choose(sheets, job) if sheets[0].name is not None else sheets[0]
    header = Header.find(sheet, job.chosen)
    kind = _kind(sheet, header, job)
    if kind is not None and kind in _KINDS[sheet.option]:
        return Table(sheet, header, kind, job)
    if sheet.option == "cases" and header.candidates(headers.LINE_LIST):
        return Table(sheet, header, headers.LINE_LIST, job)
    if kind in _ELSEWHERE:
        problem = f"{_ELSEWHERE[kind]}, beside a destination table or a flight file."
    elif not any(words(cell) for row in sheet.head for cell in row):
        problem = f"is empty. {_NEEDS[sheet.option]}"
    else:
        problem = f"does not have the headers that are needed. {_NEEDS[sheet.option]}"
    raise InputError(f"{sheet.label} {problem}", sheet.option)


def _kind(sheet: Sheet, header: Header, job: Job) -> str | None:
    if sheet.option == "cases":
        return headers.LINE_LIST if kinds.is_line_list(header) else None
    if sheet.option == "populations":
        return headers.CENSUS if kinds.is_census(header) else None
    return kinds.kind_of(header, job.options.seats is not None)


def _choose(sheets: list[Sheet], job: Job) -> Sheet:
    """`--sheet`; else our own sheet's name; else the only visible sheet of the right kind."""
    option, wanted = sheets[0].option, job.options.sheet
    names = [sheet.name or "" for sheet in sheets]
    job.sheets_seen += [name for name in names if name not in job.sheets_seen]

    def fits(sheet: Sheet) -> int:
        header = Header.find(sheet, job.chosen)
        return header.score if _kind(sheet, header, job) in _KINDS[option] else 0

    for sheet, name in zip(sheets, names, strict=True):
        # One --sheet serves every workbook, so it may be meant for another table.
        if wanted and fold(name) == fold(wanted) and (fits(sheet) or not job.options.cases):
            job.used.add("sheet")
            return sheet
    visible = [sheet for sheet in sheets if not sheet.hidden] or sheets
    ours = {"Plan", "Inputs"} <= set(names) or names == ["Destinations", "Notes"]
    if option == "file" and ours and fits(visible[0]):
        return visible[0]
    scores = [fits(sheet) for sheet in visible]
    # A cover sheet may hold one word that we know.
    least = 2 if max(scores) > 1 else 1
    fitting = [sheet for sheet, fit in zip(visible, scores, strict=True) if fit >= least]
    if len(fitting) > 1:
        listed = ", ".join(repr(sheet.name) for sheet in fitting)
        raise InputError(
            f"{sheets[0].file} has several sheets that could be meant: {listed}. "
            + (f"None is called {wanted!r}. " if wanted else "")
            + "Choose one with --sheet.",
            "sheet",
        )
    return fitting[0] if fitting else max(visible, key=lambda s: Header.find(s, job.chosen).score)
