from dataclasses import replace

import pytest
from scipy import stats
from scipy.integrate import quad

from vaxsurge import SMALLPOX, Incubation, InputError
from vaxsurge.paper import share_seen


def lasting(*arguments, **keywords):
    return replace(SMALLPOX, incubation=Incubation(*arguments, **keywords))


def test_smallpox_is_a_lognormal_with_the_stated_mean_and_spread():
    mean = quad(lambda day: 1 - share_seen(day), 0, 60)[0]
    square = quad(lambda day: 2 * day * (1 - share_seen(day)), 0, 60)[0]
    assert (mean, (square - mean**2) ** 0.5) == pytest.approx((12.5, 2.2), rel=1e-6)


def test_gamma_and_table():
    assert share_seen(5, disease=lasting("gamma", 6, 3)) == pytest.approx(
        stats.gamma(4, scale=1.5).cdf(5)
    )
    table = lasting("table", days=(2, 4, 10), cumulative=(0, 0.5, 1))
    assert [share_seen(day, disease=table) for day in (1, 3, 7, 11)] == [0, 0.25, 0.75, 1]


@pytest.mark.parametrize("day", [9, 14, 30])
def test_the_reporting_delay_is_a_gamma_of_shape_two(day):
    expected = quad(
        lambda late: stats.gamma(2, scale=1.5).pdf(late) * share_seen(day - late), 0, day
    )[0]
    assert share_seen(day, report_delay=3) == pytest.approx(expected, rel=1e-4)


def test_a_disease_without_incubation_needs_seen():
    with pytest.raises(InputError, match="give --seen"):
        share_seen(5, disease=replace(SMALLPOX, incubation=None))
