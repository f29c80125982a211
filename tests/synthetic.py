"""Made-up destination tables of any size, for tests and benchmarks."""

import numpy as np

from vaxsurge import Destination, Scenario


def national(count, seed=0, **options):
    """Cities from 30,000 to 20 million people, with passengers roughly in proportion."""
    rng = np.random.default_rng(seed)
    population = np.clip(rng.lognormal(13.2, 1.2, count), 3e4, 2e7).round()
    passengers = np.ceil(population / 5000 * rng.lognormal(0, 0.8, count))
    places = [
        Destination(f"City {i}", int(m), passengers=int(k))
        for i, (m, k) in enumerate(zip(population, passengers, strict=True))
    ]
    return Scenario(places).with_options(**options)


def small_dose_problem(seed):
    """Two to four towns, their staff, and too few doses."""
    rng = np.random.default_rng(seed)
    people = rng.integers(5_000, 120_000, rng.integers(2, 5))
    towns = [
        Destination(f"Town {at}", size, infected=rng.integers(1, 60))
        for at, size in enumerate(people)
    ]
    return Scenario(towns), int(rng.integers(3, 40)), int(people.sum() * rng.uniform(0.1, 0.95))
