from pathlib import Path

import pytest

from vaxsurge.core.messages import InputError
from vaxsurge.read import Upload, load

EXAMPLES = Path(__file__).parents[2] / "examples"


def _uploaded(value, name):
    if isinstance(value, list):
        return [_uploaded(each, f"{number}-{name}") for number, each in enumerate(value, 1)]
    if isinstance(value, str) and "\n" in value:
        value = value.encode()
    return Upload(name, value) if isinstance(value, bytes) else value


@pytest.fixture(scope="session")
def read():
    """`load`, with a file's bytes or lines in place of any path."""

    def read(source, question="plan", **options):
        for name in {"cases", "populations"} & options.keys():
            options[name] = _uploaded(options[name], f"{name}.csv")
        return load(_uploaded(source, "table.csv"), options, question=question)

    return read


@pytest.fixture(scope="session")
def refusal(read):
    """The error that reading gives."""

    def refusal(source, **options):
        with pytest.raises(InputError) as caught:
            read(source, **options)
        return caught.value

    return refusal


@pytest.fixture(scope="session")
def column():
    """One field of every destination, by its first city."""

    def column(scenario, field="passengers"):
        return {
            place.name.split(",")[0].split("-")[0]: getattr(place, field)
            for place in scenario.destinations
        }

    return column


@pytest.fixture(scope="session")
def warned():
    def warned(scenario, code):
        return " ".join(each.message for each in scenario.source.warnings if each.code == code)

    return warned


@pytest.fixture(scope="session")
def examples():
    return EXAMPLES
