"""Each printed figure beside its recomputed value and, where the paper errs, the corrected one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vaxsurge import api, paper
from vaxsurge.core.destination import Destination
from vaxsurge.core.plan import Plan
from vaxsurge.core.reproduction import Comparison, Exhibit, Figure, Reproduction
from vaxsurge.reproducing import printed

_CLOSED = "closed-form"
_COLUMNS = ("vaccinators", "deaths", "deaths per infected", "deaths per 100,000")
Row = tuple[float, ...]


def _compare(
    row: str,
    quantity: str,
    value: float,
    recomputed: float | None,
    within: float,
    corrected: float | None = None,
) -> Comparison:
    def tidy(figure: float | None) -> float | None:
        return (
            None
            if figure is None
            else float(f"{figure:.8g}" if figure % 1 == 0 else f"{figure:.5g}")
        )

    matches = recomputed is not None and bool(abs(recomputed - value) <= within)
    return Comparison(row, quantity, value, tidy(recomputed), tidy(corrected), matches)


def reproduce() -> Reproduction:
    demo = api.demo(model=_CLOSED)
    cities = [Destination(place.name, place.population) for place in demo.destinations]
    first = (*printed.TABLE_4[0][:3], printed.TABLE_4[0][3] / 10)
    scale = sum(printed.TABLE_3) / printed.TABLE_3[0]
    used = _staged(cities, [(*row[:3], first[3]) for row in printed.TABLE_4])
    right = _staged(cities, [(*row[:3], row[3] / 10) for row in printed.TABLE_4])
    worst = [replace(city, stages=tuple(scale * count for count in first)) for city in cities]
    section_3, figures = _section_3()
    return Reproduction(
        exhibits=(
            *_inputs(demo),
            _least_total("Table 5", printed.TABLE_5, printed.TOTAL_5, used, right),
            _least_total("Table 6", printed.TABLE_6, printed.TOTAL_6, used, right),
            _table_7(worst),
            _table_8(worst),
            section_3,
            _section_6_2(used, right, worst),
            _section_6_3(used, right),
        ),
        figures=figures,
    )


def _staged(cities: Sequence[Destination], stages: Sequence[Row]) -> list[Destination]:
    rows = zip(cities, stages, printed.TABLE_3, strict=True)
    return [replace(city, stages=counts, infected=infected) for city, counts, infected in rows]


def _plan(cities: Sequence[Destination], staff: float) -> Plan:
    return api.plan(list(cities), model=_CLOSED, staff=staff)


def _deaths(cities: Sequence[Destination], staff: Sequence[float]) -> list[float]:
    pairs = zip(cities, staff, strict=True)
    return [float(paper.deaths(city, count, model=_CLOSED)) for city, count in pairs]


def _inputs(demo: Plan) -> list[Exhibit]:
    people, infected, stages = [], [], []
    for place, population, ill, staged in zip(
        demo.destinations, printed.TABLE_2, printed.TABLE_3, printed.TABLE_4, strict=True
    ):
        people.append(_compare(place.name, "population", population, place.population, 0))
        infected.append(_compare(place.name, "infected", ill, place.expected_infected, 1e-6))
        counts = paper.stage_counts(place.expected_infected or 0).tolist()
        for stage, (value, count) in enumerate(zip(staged, counts, strict=True), 1):
            corrected = value / 10 if stage == 4 else None
            stages.append(_compare(place.name, f"stage {stage}", value, count, 0.01, corrected))
    return [
        Exhibit(
            "Table 2", "Populations", "Inputs: the demo's table against the paper's.", tuple(people)
        ),
        Exhibit(
            "Table 3",
            "Expected infected",
            "Passengers times an attack rate of 0.4.",
            tuple(infected),
        ),
        Exhibit(
            "Table 4",
            "People in each stage on day 5",
            "The paper's formula (A.2) is in a supplement that is not to be had, so these can't be "
            "recovered exactly; the linear system stands in. Stage 4 is printed ten times too "
            "large: section 3.1 has 103 for each 1,000 infected, and this table has 1,197.",
            tuple(stages),
        ),
    ]


def _rows(
    cities: Sequence[Destination], staff: Sequence[float], infected: Sequence[float]
) -> list[Row]:
    parts = zip(cities, staff, _deaths(cities, staff), infected, strict=True)
    return [(n, dead, dead / ill, dead * 1e5 / city.population) for city, n, dead, ill in parts]


def _results(
    cities: Sequence[Destination],
    table: Sequence[Row],
    again: Sequence[Sequence[float | None]],
    right: Sequence[Row],
    infected: Sequence[float],
) -> list[Comparison]:
    """Deaths agree within 1.5, and the two rates within what that implies."""
    found = []
    for city, ill, *rows in zip(cities, infected, table, again, right, strict=True):
        limits = (0, 1.5, 1.5 / ill + 0.01, 1.5e5 / city.population + 0.01)
        for quantity, within, value, recomputed, corrected in zip(
            _COLUMNS, limits, *rows, strict=True
        ):
            wrong = abs(corrected - value) > within
            found.append(
                _compare(
                    city.name, quantity, value, recomputed, within, corrected if wrong else None
                )
            )
    return found


def _least_total(
    name: str, table: Sequence[Row], total: float, used: list[Destination], right: list[Destination]
) -> Exhibit:
    staff = sum(row[0] for row in table)
    again, mended = _plan(used, staff), _plan(right, staff)
    rows = (
        _rows(cities, plan.staff, printed.TABLE_3)
        for cities, plan in ((used, again), (right, mended))
    )
    found = _results(used, table, next(rows), next(rows), printed.TABLE_3)
    found.append(_compare("Total", "deaths", total, again.total_deaths, 1.5, mended.total_deaths))
    note = (
        "Recomputed with 143.65 people in stage 4 in every city, which is what gives the printed "
        "figures. Corrected with stage 4 in proportion to the infected. Deaths agree within 1.5."
    )
    return Exhibit(name, f"The least total, with {staff:,} vaccinators", note, tuple(found))


def _worst_city(
    name: str,
    table: Sequence[Row],
    largest: float,
    worst: list[Destination],
    again: Sequence[Sequence[float | None]],
    infected: Sequence[float],
    note: str,
) -> Exhibit:
    staff = int(sum(row[0] for row in table))
    right = _rows(worst, paper.minimax(worst, staff, model=_CLOSED), infected)
    found = _results(worst, table, again, right, infected)
    most, least = (max(row[1] or 0 for row in rows) for rows in (again, right))
    found.append(_compare("Largest", "deaths", largest, most, 1.5, least))
    return Exhibit(name, f"The worst city, with {staff:,} vaccinators", note, tuple(found))


def _table_7(worst: list[Destination]) -> Exhibit:
    again = _rows(worst, _plan(worst, 5000).staff, printed.TABLE_3)
    note = (
        "The printed staff are not the minimax. They are the least-total plan for all 2,160 "
        "infected in every city at once, and are recomputed as that. Corrected is the minimax on "
        "the same inputs. Deaths agree within 1.5."
    )
    return _worst_city(
        "Table 7", printed.TABLE_7, printed.LARGEST_7, worst, again, printed.TABLE_3, note
    )


def _table_8(worst: list[Destination]) -> Exhibit:
    everyone = [sum(printed.TABLE_3)] * len(worst)
    again = [
        (None, *row[1:]) for row in _rows(worst, [row[0] for row in printed.TABLE_8], everyone)
    ]
    note = (
        "The printed staff can't be recovered: they are neither the minimax nor Table 7's method. "
        "Deaths are recomputed from them, and Los Angeles's then exceed the stated largest. "
        "Unlike Table 7, this one divides by all 2,160 infected. Corrected is the minimax."
    )
    return _worst_city("Table 8", printed.TABLE_8, printed.LARGEST_8, worst, again, everyone, note)


def _section_3() -> tuple[Exhibit, tuple[Figure, ...]]:
    city = Destination("One city", 10_000_000, infected=1000)
    stages = enumerate(zip(printed.STAGES, paper.stage_counts(1000).tolist(), strict=True), 1)
    found = [_compare("Stages", f"stage {n}", value, count, 1.5) for n, (value, count) in stages]
    staged, fit = replace(city, stages=printed.STAGES), paper.fit_inverse_square(city)
    for row, values, again in (
        ("(4)", printed.COEFFICIENTS, paper.coefficients(staged)),
        ("(7), fitted to the dynamic model", printed.FIT, vars(fit)),
        ("(7), fitted to (3)", printed.FIT, vars(paper.fit_inverse_square(staged, model=_CLOSED))),
    ):
        for name, value in values.items():
            within = 0.001 if name == "r_squared" else 0.02 * abs(value)
            found.append(_compare(f"Equation {row}", name, value, again[name], within))
    for quantity, value, deaths in (
        ("model, unlimited staff", printed.EXACT_LIMIT, float(paper.deaths(city, 1e10))),
        ("model, 50,000 staff", printed.EXACT_AT_50000, float(paper.deaths(city, 50_000))),
        ("fit, 50,000 staff", printed.FIT_AT_50000, fit.b1 + fit.b2 / 50_000**2),
    ):
        found.append(_compare("Deaths", quantity, value, deaths, 0.02 * value))
    note = (
        "One city of ten million, with 1,000 infected. The dynamic model stands in for (A.1), and "
        "the paper doesn't give its 490 points, so its fit can't be recovered exactly. Stages "
        "agree within 1.5 people, R squared within 0.001, and the rest within 2%."
    )
    staff = np.geomspace(1000, 50_000, 80)
    curves = {
        "Dynamic model": paper.deaths(city, staff),
        "Fit (7), recomputed": fit.b1 + fit.b2 / staff**2,
        "Fit (7), as printed": printed.FIT["b1"] + printed.FIT["b2"] / staff**2,
    }
    series = {name: tuple(values.tolist()) for name, values in curves.items()}
    figures = (
        Figure("Figure 1", "The model and its approximation", False, tuple(staff.tolist()), series),
        Figure("Figure 2", "The same, on logarithmic axes", True, tuple(staff.tolist()), series),
    )
    return Exhibit("Section 3.1", "The coefficients and the fit", note, tuple(found)), figures


def _section_6_2(
    used: list[Destination], right: list[Destination], worst: list[Destination]
) -> Exhibit:
    informed, mended = _plan(used, 20_000), _plan(right, 20_000)
    # The paper takes New York's deaths for Table 8's largest.
    ceiling = _deaths(worst, [row[0] for row in printed.TABLE_8])[1]
    least = max(_deaths(worst, paper.minimax(worst, 20_000, model=_CLOSED)))
    wrong = max(_deaths(worst, informed.staff))
    price, mended_price = ceiling - informed.total_deaths, least - mended.total_deaths
    found = (
        _compare(
            "Price of information", "lives", printed.PRICE_OF_INFORMATION, price, 1.5, mended_price
        ),
        _compare("Wrong assumption", "deaths", printed.WRONG_ASSUMPTION_DEATHS, wrong, 1.5),
        _compare(
            "Wrong assumption",
            "lives",
            printed.WRONG_ASSUMPTION_COST,
            wrong - ceiling,
            1.5,
            wrong - least,
        ),
    )
    note = "With 20,000 vaccinators. Corrected uses the corrected Tables 6 and 8."
    return Exhibit("Section 6.2", "What information is worth", note, found)


def _section_6_3(used: list[Destination], right: list[Destination]) -> Exhibit:
    def myopic(policy: str, staff: int) -> tuple[list[float], list[float]]:
        plans = [_plan(cities, staff) for cities in (used, right)]
        deaths = [plan.baselines[policy].total_deaths for plan in plans]
        return deaths, [100 * (d / p.total_deaths - 1) for d, p in zip(deaths, plans, strict=True)]

    deaths, rise = myopic("by_infected", 20_000)
    figures = (
        ("By infected, 20,000", "deaths", printed.BY_INFECTED_DEATHS, deaths),
        ("By infected, 20,000", "percent more", printed.BY_INFECTED_RISE, rise),
        (
            "By population, 20,000",
            "percent more",
            printed.BY_POPULATION_RISE_20000,
            myopic("by_population", 20_000)[1],
        ),
        (
            "By population, 10,000",
            "percent more",
            printed.BY_POPULATION_RISE_10000,
            myopic("by_population", 10_000)[1],
        ),
    )
    found = tuple(
        _compare(row, quantity, value, again, 1, mended)
        for row, quantity, value, (again, mended) in figures
    )
    note = "Figures agree within 1. Corrected has stage 4 in proportion to the infected."
    return Exhibit("Section 6.3", "The myopic policies", note, found)
