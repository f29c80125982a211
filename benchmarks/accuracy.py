"""How far the estimates and the approximations can be trusted. Every figure is seeded.

python benchmarks/accuracy.py [calibration] [pooling] [oswego] [chance] [doses] [schedules] [delay]
"""

import math
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import vaxsurge
from vaxsurge import SMALLPOX, Destination, Incubation, paper

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import events
import oracle
from cases import long_beach
from speed import row
from synthetic import small_dose_problem

OSWEGO = Path(__file__).parents[2] / "shared" / "data" / "oswego_1940.csv"


def calibration() -> None:
    row("Pooling", "Each destination", "Total", "Attack rate")
    for pooling in ("full", "partial"):
        row(pooling, *(f"{share:.1%}" for share in events.coverage(pooling, 1000).values()))


def pooling() -> None:
    row("Exposure", "Ignoring cases", "Full pooling", "Partial pooling", "Knowing the truth")
    for name, kappa in (("same everywhere", None), ("kappa 20", 20), ("kappa 3", 3)):
        row(name, *(f"{deaths:,.0f}" for deaths in events.deaths_by_policy(200, kappa).values()))


def oswego() -> None:
    if not OSWEGO.exists():
        print("Skipped: the published data files are not in ../shared/data.")
        return
    supper, spread = Destination("Oswego", 75, passengers=75), math.log(1.5) ** 2
    row("Counted at", "Onsets", "Median 3 h", "Median 4 h", "Median 5 h")
    for hours, counted in (
        (2.75, "18T23:00"),
        (3.75, "19T00:00"),
        (4.75, "19T01:00"),
        (5.75, "19T02:00"),
    ):
        # One guest ate at 11:00, so the count starts then. Day 0 is 20:15, amid the other meals.
        dates = {"exposure_start": "1940-04-18T11:00", "as_of": f"1940-04-{counted}"}
        (place,) = vaxsurge.load([supper], cases=OSWEGO, **dates).destinations
        cells = []
        for median in (3, 4, 5):
            mean = median / 24 * math.exp(spread / 2)
            incubation = Incubation("lognormal", mean, mean * math.expm1(spread) ** 0.5)
            disease = replace(SMALLPOX, incubation=incubation)
            total = vaxsurge.estimate([place], day=hours / 24, disease=disease).total_infected
            cells.append(f"{total.mean:.0f} ({total.low:.0f} to {total.high:.0f})")
        row(counted[3:], place.cases, *cells)


def chance() -> None:
    row("Infected", "Campaign", "Dynamic model", "Simulated mean", "5% to 95%", "Ratio")
    for infected in (1, 3, 10, 100):
        for name, staff in (("25 days", 40), ("200 days", 5), ("none", 0)):
            town = Destination("Town", 200_000, infected=infected, min_staff=staff)
            plan = vaxsurge.simulate([town], staff=staff, runs=20_000)
            found, expected = plan.simulated, plan.total_deaths
            figures = (
                f"{expected:,.1f}",
                f"{found.mean:,.1f}",
                f"{found.low:,.0f} to {found.high:,.0f}",
            )
            row(infected, name, *figures, f"{found.mean / expected:.2f}")
    plan = vaxsurge.simulate(vaxsurge.demo().scenario, runs=4000)
    print(f"Long Beach: {plan.total_deaths:,.0f}, simulated {plan.simulated.mean:,.0f}")


def doses() -> None:
    ratios, gaps = [], []
    for seed in range(100):
        scenario, staff, supply = small_dose_problem(seed)
        plan = vaxsurge.plan(scenario, staff=staff, doses=supply)
        ratios.append(plan.total_deaths / oracle.best_with_doses(scenario, staff, supply))
        gaps.append(plan.objective.gap)
    row("Worst against brute force", "Median gap to the bound", "Largest gap")
    row(f"{max(ratios) - 1:+.2%}", f"{np.median(gaps):.1%}", f"{max(gaps):.1%}")


def schedules() -> None:
    row("Staff", "Moves every", "One-time plan", "Schedule", "Lower bound")
    for staff, every in ((5000, 7), (20_000, 3)):
        plan = vaxsurge.schedule(long_beach(staff=staff), every=every)
        figures = plan.static_total_deaths, plan.total_deaths, plan.objective.lower_bound
        row(f"{staff:,}", f"{every} days", *(f"{deaths:,.0f}" for deaths in figures))


def delay() -> None:
    row("Campaign days", "b2", "alpha", "R squared")
    for days in ((10, 50), (5, 50), (1, 50)):
        fit = paper.fit_delay_model(Destination("City", 10**7, infected=1000), days)
        row("{} to {}".format(*days), f"{fit.b2:.3g}", f"{fit.alpha:.3f}", f"{fit.r_squared:.2f}")


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (calibration, pooling, oswego, chance, doses, schedules, delay)
    }
    for name in sys.argv[1:] or parts:
        print(f"\n{name}")
        parts[name]()
