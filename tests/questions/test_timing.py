from dataclasses import replace

import pytest
from cases import long_beach, long_beach_passengers

import vaxsurge
from vaxsurge import SMALLPOX, Destination, Incubation


def test_with_nothing_to_learn_each_day_is_that_days_plan():
    plan = vaxsurge.timing(long_beach(staff=5000))
    assert [day.day for day in plan.days] == list(range(5, 13))
    assert plan.days[-1].expected_deaths == pytest.approx(17_092.5, rel=1e-3)
    assert plan.days[-1].cost_of_delay == pytest.approx(17_092.5 - 8460.2, rel=1e-3)
    assert plan.best_day == 5


def test_today_wins_for_smallpox_though_the_counts_are_worth_something():
    scenario = long_beach_passengers({"cases": [9, 0, 4, 0, 0, 1, 0, 0]}, staff=5000, day=9)
    today, tomorrow = vaxsurge.timing(scenario, wait_days=1, runs=6).days
    assert today.expected_deaths == vaxsurge.plan(scenario).total_deaths
    assert 0 < tomorrow.value_of_information < tomorrow.cost_of_delay


def test_waiting_wins_when_tomorrow_shows_where_the_infected_are():
    """Staff enough for one of four cities, few of which were reached, and cases show on day 6."""
    sudden = replace(SMALLPOX, incubation=Incubation("table", days=(5.2, 5.8), cumulative=(0, 1)))
    cities = [Destination(f"City {at}", 1_000_000, passengers=3) for at in range(4)]
    plan = vaxsurge.timing(cities, staff=60, attack_rate=0.1, disease=sudden, wait_days=3)
    assert plan.best_day == 6
