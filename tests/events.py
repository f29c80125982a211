"""Exposures drawn from the prior, whose truth is known. Tests and benchmarks share them."""

import numpy as np
from cases import LONG_BEACH

import vaxsurge
from vaxsurge import Destination

PRIOR, SEEN = (2, 3), 0.25
FLOWN = np.array([passengers for *_, passengers in LONG_BEACH])


def event(rng, kappa=None):
    """The attack rate, the infected and the cases. `kappa` gives each flight its own rate."""
    rate = rng.beta(*PRIOR)
    own = rate if kappa is None else rng.beta(kappa * rate, kappa * (1 - rate), len(FLOWN))
    infected = rng.binomial(FLOWN, own)
    return rate, infected, rng.binomial(infected, SEEN)


def table(**columns):
    return [
        Destination(name, population, **{key: values[at] for key, values in columns.items()})
        for at, (name, population, _) in enumerate(LONG_BEACH)
    ]


def learning(pooling):
    return {"attack_rate": "beta:{},{}".format(*PRIOR), "seen": SEEN, "pooling": pooling}


def coverage(pooling, events):
    """How often the 90% intervals hold the truth."""
    rng, hits = np.random.default_rng(0), []
    for _ in range(events):
        rate, infected, cases = event(
            rng, 2 * 500 ** rng.random() if pooling == "partial" else None
        )
        found = vaxsurge.estimate(table(passengers=FLOWN, cases=cases), **learning(pooling))
        rows = zip(found.destinations, infected, strict=True)
        hits.append(
            (
                np.mean([row.infected_low <= truth <= row.infected_high for row, truth in rows]),
                found.total_infected.low <= infected.sum() <= found.total_infected.high,
                found.attack_rate.low <= rate <= found.attack_rate.high,
            )
        )
    return dict(zip(("destinations", "total", "attack_rate"), np.mean(hits, axis=0), strict=True))


def deaths_by_policy(events, kappa, staff=5000):
    """Mean true deaths under plans made in each way, on the same events."""
    rng, deaths = np.random.default_rng(0), []
    blind = vaxsurge.plan(
        table(passengers=FLOWN), staff=staff, attack_rate=learning("")["attack_rate"]
    )
    for _ in range(events):
        _, infected, cases = event(rng, kappa)
        counted = table(passengers=FLOWN, cases=cases)
        plans = [
            blind,
            *(vaxsurge.plan(counted, staff=staff, **learning(p)) for p in ("full", "partial")),
        ]
        truths = [vaxsurge.evaluate(table(infected=infected, staff=plan.staff)) for plan in plans]
        deaths.append([*(truth.total_deaths for truth in truths), truths[0].best_total_deaths])
    return dict(
        zip(("ignoring", "full", "partial", "knowing"), np.mean(deaths, axis=0), strict=True)
    )
