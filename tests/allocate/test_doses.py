import numpy as np
import pytest
from cases import long_beach

import vaxsurge
from vaxsurge import Destination, Scenario
from vaxsurge.questions.outbreak import Outbreak

LOTS = 60


def brute_force(scenario, staff, doses):
    """Every split of the staff, and of the doses in sixtieths."""
    outbreak = Outbreak(scenario)
    grid = np.indices((staff + 1, LOTS + 1)).reshape(2, -1)
    best = np.zeros((staff + 1, LOTS + 1))
    for place in outbreak.everyone:
        table = outbreak.dynamic.with_doses(
            np.full(grid.shape[1], place), grid[0], grid[1] * doses // LOTS
        )
        step = np.full_like(best, np.inf)
        for n, lots, cost in zip(*grid, table, strict=True):
            np.minimum(
                step[n:, lots:],
                best[: staff + 1 - n, : LOTS + 1 - lots] + cost,
                out=step[n:, lots:],
            )
        best = step
    return best[-1, -1]


def small_problem(seed):
    rng = np.random.default_rng(seed)
    people = rng.integers(5_000, 120_000, rng.integers(2, 5))
    towns = [
        Destination(f"Town {at}", size, infected=rng.integers(1, 60))
        for at, size in enumerate(people)
    ]
    return Scenario(towns), int(rng.integers(3, 40)), int(people.sum() * rng.uniform(0.1, 0.95))


@pytest.mark.parametrize("seed", range(8))
def test_within_one_percent_of_brute_force(seed):
    scenario, staff, doses = small_problem(seed)
    plan, best = (
        vaxsurge.plan(scenario, staff=staff, doses=doses),
        brute_force(scenario, staff, doses),
    )
    assert plan.total_deaths <= best * 1.01
    assert 0.5 * best < plan.objective.lower_bound <= best * (1 + 1e-3)
    assert sum(plan.staff) + plan.unplaced_staff == staff
    assert sum(row.doses for row in plan.destinations) + plan.doses.unused == doses


def test_enough_doses_change_nothing_and_staff_bind():
    plan = vaxsurge.plan(long_beach(staff=5000), doses=60_000_000)
    assert plan.staff == vaxsurge.plan(long_beach(staff=5000)).staff
    assert [row.doses for row in plan.destinations] == [row.population for row in plan.destinations]
    assert plan.doses.binding == "staff"


def test_the_reserve_stays_unassigned():
    plan = vaxsurge.plan(long_beach(staff=5000), doses=35_000_000, reserve=5_000_000)
    assert 29_900_000 < plan.doses.assigned <= 30_000_000
    assert plan.doses.binding == "doses"
    assert plan.total_deaths < min(other.total_deaths for other in plan.baselines.values())
