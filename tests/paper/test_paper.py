import csv

import numpy as np
import pytest
from cases import REFERENCE, long_beach
from scipy.optimize import minimize
from scipy.stats import binom

import vaxsurge
from vaxsurge import Destination, paper

CLOSED = {"model": "closed-form"}
STAGED = Destination("City", 10**7, stages=(415, 662, 156, 103))


def city(infected=1000, population=10**7):
    return Destination("City", population, infected=infected)


def test_stage_counts_and_coefficients_of_section_3_1():
    assert paper.stage_counts(1000) == pytest.approx([416.05, 662.71, 156.15, 104.14], abs=0.005)
    a = {
        "a0": 3.9e9,
        "a1": 468_000,
        "a2": 354.64,
        "a3": -0.0041004,
        "a4": 0.0041004,
        "a5": 16_666.67,
    }
    assert paper.coefficients(STAGED) == pytest.approx(a, rel=2e-5)


@pytest.mark.parametrize(
    ("staff", "deaths", "split"),
    [
        (5000, 8101.379, [1950, 1373, 282, 259, 180, 382, 83, 491]),
        (10_000, 3013.894, [3922, 2723, 563, 519, 362, 763, 171, 977]),
        (20_000, 1623.207, [7953, 5339, 1127, 1041, 737, 1513, 363, 1927]),
    ],
)
@pytest.mark.parametrize("method", ["exact", "greedy"])
def test_tables_5_and_6_to_the_vaccinator(staff, deaths, split, method):
    with (REFERENCE / "long_beach_table4.csv").open() as file:
        stages = [tuple(float(row[f"stage{k}"]) for k in "1234") for row in csv.DictReader(file)]
    plan = vaxsurge.plan(long_beach({"stages": stages}), staff=staff, method=method, **CLOSED)
    assert plan.staff == split
    assert plan.total_deaths == pytest.approx(deaths, abs=5e-4)


def test_proposition_1_holds_for_the_closed_form_only():
    def curvature(**options):
        few, some, many = (
            paper.deaths(city(infected), 300, **options) for infected in (100, 1000, 1900)
        )
        return (few + many) / (2 * some)

    assert curvature(**CLOSED) == pytest.approx(1, abs=1e-12)
    assert curvature() < 0.95


@pytest.mark.parametrize(
    ("options", "conditions"),
    [({}, (True, True)), ({"start_day": 15}, (True, False)), ({"start_day": 2}, (False, True))],
)
def test_proposition_2_and_convexity_without_its_conditions(options, conditions):
    found = vaxsurge.plan([city()], staff=9, **CLOSED, **options).convexity
    assert (found.condition_a, found.condition_b, found.convex) == (*conditions, True)
    assert (
        np.diff(paper.deaths(city(), np.arange(1, 60_000, 7), **CLOSED, **options), 2) > 0
    ).all()


def test_proposition_3_the_worst_spread_is_a_corner_of_the_closed_form_only():
    def worst_over_corners(**options):
        sizes = (300_000, 200_000)
        places = [Destination(str(size), size) for size in sizes]
        plan = vaxsurge.plan(
            places, staff=30, objective="worst-total", total_infected=400, **options
        )
        totals = [
            sum(
                paper.deaths(city(i, m), n, **options)
                for i, m, n in zip(spread, sizes, plan.staff, strict=True)
            )
            for spread in ((399, 1), (1, 399))
        ]
        return plan.total_deaths / max(totals)

    assert worst_over_corners(**CLOSED) == pytest.approx(1, abs=1e-12)
    assert worst_over_corners() > 1.05


def test_the_fit_of_7():
    fit = paper.fit_inverse_square(STAGED, **CLOSED)
    assert (fit.b1, fit.b2, fit.r_squared) == pytest.approx((332.9, 4.59e9, 0.993), rel=1e-3)


def test_rules_8_19_and_20_against_a_numerical_optimum():
    b2, infected, gamma = np.array([9.0, 2, 30]), np.array([5.0, 40, 2]), np.array([1, 0.5, 0.8])
    for rule, weights in (
        (paper.cube_root_rule(b2, 10), b2),
        (paper.delay_rule(b2, infected, gamma, 10), b2 * infected / gamma**2),
    ):
        best = minimize(
            lambda staff, weights=weights: (weights / staff**2).sum(),
            [3, 3, 4],
            constraints={"type": "eq", "fun": lambda staff: staff.sum() - 10},
            bounds=[(0.1, 10)] * 3,
            tol=1e-13,
        )
        assert rule == pytest.approx(best.x, rel=1e-5)


def bayes(passengers, cases, rate, seen):
    infected = np.arange(passengers + 1)
    return binom.pmf(infected, passengers, rate) * binom.pmf(cases, infected, seen)


def test_14_and_18_against_direct_sums():
    direct = bayes(40, 6, 0.35, 0.3) / bayes(40, 6, 0.35, 0.3).sum()
    assert paper.infected_distribution(40, 6, 0.35, 0.3) == pytest.approx(direct)
    assert paper.expected_infected([40], [6], 0.35, 0.3) == pytest.approx([direct @ np.arange(41)])


def test_15_and_b_against_direct_sums():
    joints = {rate: weight * bayes(40, 6, rate, 0.3) for rate, weight in ((0.1, 0.25), (0.6, 0.75))}
    total = sum(joints.values())
    expected = {rate: joint.sum() / total.sum() for rate, joint in joints.items()}
    assert paper.rate_posterior(40, 6, "0.1:0.25,0.6:0.75", 0.3) == pytest.approx(expected)
    mean = total @ np.arange(41) / total.sum()
    assert paper.expected_infected([40], [6], "0.1:0.25,0.6:0.75", 0.3) == pytest.approx([mean])


def test_the_delay_model_is_the_least_squares_fit_of_22():
    model, staff, days = (
        paper.fit_delay_model(city()),
        np.geomspace(5000, 1000, 50),
        np.arange(5, 11),
    )
    true = np.log([paper.deaths(city(), staff, start_day=day) / 1000 - 0.3 for day in days])
    residual = true - np.log(model.deaths(staff, 1000, days[:, None]) / 1000 - 0.3)
    assert (residual.sum(), residual.sum(axis=1) @ days) == pytest.approx((0, 0), abs=1e-8)
    assert model.r_squared == pytest.approx(1 - residual.var() / true.var())
    assert model.gamma([5, 15]) == pytest.approx([1, np.exp(-10 * model.alpha)])


def test_reproduce_recovers_the_printed_figures_and_corrects_the_wrong_ones():
    found = vaxsurge.reproduce()
    exhibits = {exhibit.name: exhibit.comparisons for exhibit in found.exhibits}
    for name in (
        "Table 2",
        "Table 3",
        "Table 5",
        "Table 6",
        "Table 7",
        "Section 6.2",
        "Section 6.3",
    ):
        assert all(each.matches for each in exhibits[name]), name
    corrected = [exhibits[f"Table {number}"][-1].corrected for number in "5678"]
    assert corrected == pytest.approx([7834, 1356, 9624, 1466], abs=0.5)
    staff, deaths = exhibits["Table 8"][:2]
    assert (staff.recomputed, round(deaths.recomputed), deaths.matches) == (None, 2057, False)
    assert [figure.name for figure in found.figures] == ["Figure 1", "Figure 2"]
