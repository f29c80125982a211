"""The counts that say something about the attack rate, checked against each other."""

from dataclasses import dataclass

import numpy as np

from vaxsurge.core.arrays import Bools, Floats
from vaxsurge.core.messages import InputError
from vaxsurge.core.prior import DiscretePrior, Prior
from vaxsurge.core.scenario import Scenario
from vaxsurge.learn.seen import NEGLIGIBLE, seen_by


@dataclass(frozen=True)
class Evidence:
    """A row for each destination. One whose infected are known has no passengers here."""

    passengers: Floats
    cases: Floats
    reported: Bools
    #: H. It applies to the destinations that reported; the others have had no chance to be seen.
    seen: float
    known: Floats

    @classmethod
    def of(cls, scenario: Scenario) -> "Evidence":
        rows = []
        for place in scenario.destinations:
            if place.infected is not None:
                rows.append((0, 0, False, place.infected))
            elif place.passengers is not None:
                rows.append((place.passengers, place.cases or 0, place.cases is not None, 0))
            else:
                raise InputError(
                    f"{place.name} has neither passengers nor infected. Give one of them, or 0.",
                    "file",
                )
        passengers, cases, reported, known = np.array(rows, dtype=float).T
        seen = _seen(scenario) if reported.any() else 0.0
        evidence = cls(passengers, cases, reported > 0, seen, known)
        if (cause := evidence.contradiction(scenario.settings.attack_rate)) is not None:
            raise _explain(cause, evidence, scenario)
        return evidence

    def contradiction(self, prior: Prior) -> str | None:
        """The option, "seen" or "attack_rate", under which these counts could not occur."""
        cases, passengers = self.cases.sum(), self.passengers[self.reported].sum()
        if cases > 0 and self.seen < NEGLIGIBLE:
            return "seen"
        if isinstance(prior, DiscretePrior) and not any(
            (rate > 0 or cases == 0) and (rate * self.seen < 1 or cases == passengers)
            for rate in prior.rates
        ):
            return "attack_rate"
        return None


def _seen(scenario: Scenario) -> float:
    settings = scenario.settings
    if settings.seen is not None:
        return settings.seen
    if scenario.case_day is None:
        raise InputError(
            "There are cases, but nothing says when they were counted. Give --day (days since the "
            "exposure), or --exposure-start with --as-of, or --seen.",
            "day",
        )
    return seen_by(scenario.disease, scenario.case_day, settings.report_delay)


def _explain(cause: str, evidence: Evidence, scenario: Scenario) -> InputError:
    cases = f"{evidence.cases.sum():,.0f} case" + "s" * (int(evidence.cases.sum()) != 1)
    if cause == "attack_rate":
        return InputError(
            f"--attack-rate is {scenario.settings.attack_rate}, under which {cases} can't occur "
            f"when H is {evidence.seen:g}. Allow other rates, or drop the flag.",
            cause,
        )
    if scenario.settings.seen is not None:
        return InputError(
            f"--seen is {evidence.seen:g}, so H is 0 and nobody can have been identified, yet "
            f"the count is {cases}. Raise --seen, or correct the cases.",
            cause,
        )
    return InputError(
        f"The count is {cases} by day {scenario.case_day:g}, when H is 0: nobody infected with "
        f"{scenario.disease.name} is identified so soon. Check --day or the exposure's date, "
        "--report-delay and --disease, or give --seen.",
        "day",
    )
