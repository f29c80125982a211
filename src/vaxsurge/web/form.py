"""The form, derived from the options' declarations."""

import re
from typing import NamedTuple

from vaxsurge.core.options import Option
from vaxsurge.core.settings import Settings
from vaxsurge.core.source import ReadOptions
from vaxsurge.core.values import Choice, Number

QUESTIONS = {
    "plan": "What is the best split?",
    "evaluate": "What does my staff column cost?",
    "need": "How many staff do we need?",
    "timing": "Decide today, or wait?",
    "schedule": "What if staff can move?",
    "simulate": "How much is down to chance?",
    "estimate": "How many are infected?",
}

#: Options that name a file. A request gives them only as uploads, never as text.
FILE_OPTIONS = ("cases", "populations", "disease")

#: The options that the page places itself. The rest go under "more", by their group.
_PLACED = ("origin", "cases", "staff", "start_day", "attack_rate", "pin")
_DATES = ("exposure_start", "exposure_end", "as_of", "day")
_LABELS = {
    "origin": "Airport",
    "cases": "Line list",
    "staff": "Vaccinators",
    "r0": "R0",
    "day": "Day of the count",
    "disease": "Disease file",
}


class Field(NamedTuple):
    name: str
    label: str
    help: str
    #: "text", "lines", "choice", "switch" or "file".
    kind: str
    default: str
    choices: tuple[str, ...]
    repeatable: bool
    whole: bool
    #: "read" options go with the files, "answer" ones with the question, "both" with each.
    step: str
    questions: tuple[str, ...]
    group: str


def _field(option: Option) -> Field:
    name = option.name
    choices = option.parse.words if isinstance(option.parse, Choice) else ()
    kind = "choice" if choices else "lines" if option.repeatable else "text"
    if name in FILE_OPTIONS:
        kind = "file"
    elif isinstance(option.default, bool):
        kind = "switch"
    step = "answer" if option.questions else "both"
    if name in ReadOptions.declared() or kind == "file":
        step = "read"
    default = option.default
    shown = f"{default:g}" if isinstance(default, int | float) else default
    return Field(
        name,
        _LABELS.get(name, name.replace("_", " ").capitalize()),
        option.help + (f". One {option.metavar} to a line" if kind == "lines" else ""),
        kind,
        shown if isinstance(shown, str) else "",
        choices,
        option.repeatable,
        isinstance(option.parse, Number) and option.parse.whole,
        step,
        option.questions,
        "" if name in _PLACED else "dates" if name in _DATES else option.group,
    )


FIELDS = {
    name: _field(option)
    for name, option in (Settings.declared() | ReadOptions.declared()).items()
    if any(map(option.serves, QUESTIONS))
}


def groups() -> dict[str, list[Field]]:
    found: dict[str, list[Field]] = {"dates": [FIELDS[name] for name in _DATES]}
    for field in FIELDS.values():
        if field.group not in ("", "dates"):
            found.setdefault(field.group, []).append(field)
    return found


def relabelled(message: str) -> str:
    """A message with the form's labels in place of the command line's flags."""

    def label(flag: re.Match[str]) -> str:
        field = FIELDS.get(flag[1].replace("-", "_"))
        return f"\u201c{field.label}\u201d" if field else flag[0]

    return re.sub(r"(?<![\w-])--([a-z0-9]+(?:-[a-z0-9]+)*)", label, message)
