"""The options that shape a plan, once the files have been read."""

from dataclasses import dataclass
from functools import partial

from vaxsurge.core.disease import R0_RANGE, SMALLPOX, Disease, parse_disease
from vaxsurge.core.options import Options, option
from vaxsurge.core.prior import WIDE_PRIOR, Prior, parse_prior
from vaxsurge.core.values import COUNT, DAYS, SHARE, Choice, Number, pairs, switch

PLANNING = ("plan", "evaluate", "need", "timing", "schedule", "simulate", "sweep")
_BUDGETED = ("plan", "timing", "schedule", "simulate", "sweep")
_LEARNING = (*PLANNING, "estimate")

_resources = partial(option, group="Staff and doses", metavar="N", questions=PLANNING)
_campaign = partial(option, group="Disease and campaign", questions=PLANNING)
_learning = partial(option, group="Who is infected", questions=_LEARNING)
_rule = partial(option, group="Rules", questions=PLANNING)
_question = partial(option, group="This question")


def _pins(value: object) -> tuple[tuple[str, int], ...]:
    return tuple((name, int(COUNT(staff))) for name, staff in pairs(value))


@dataclass(frozen=True, kw_only=True)
class Settings(Options):
    staff: int | None = _resources(
        None, COUNT, "Vaccinators to place, beyond any existing", questions=_BUDGETED
    )
    transfer: bool = _resources(False, switch, "Existing staff may move, down to min_staff")
    doses: int | None = _resources(None, COUNT, "Doses in all (default: enough)")
    reserve: int = _resources(0, COUNT, "Doses kept back for tracing and ring vaccination")
    clinic_ratio: float = _resources(8.0, Number(1, 1000), "Clinic staff in all per vaccinator")

    attack_rate: Prior = _learning(
        WIDE_PRIOR,
        parse_prior,
        "Share of passengers infected: 0.4, a prior 0.1:0.25,0.4:0.75, or beta:2,3",
        metavar="RATE",
    )
    day: float | None = _learning(
        None, DAYS, "Days from exposure to the count of cases", metavar="T", questions=()
    )
    report_delay: float = _learning(
        0.0, Number(0, 60), "Mean days from onset to report", metavar="D", questions=()
    )
    seen: float | None = _learning(
        None, SHARE, "Share of infected passengers identified so far", metavar="H"
    )
    pooling: str | None = _learning(
        None,
        Choice(("full", "partial")),
        "One attack rate, or one per destination (default: partial once there are cases)",
    )

    model: str = _campaign("dynamic", Choice(("dynamic", "closed-form")), "The cost model")
    disease: Disease = _campaign(
        SMALLPOX, parse_disease, "smallpox, or a TOML file", metavar="NAME", questions=_LEARNING
    )
    r0: float | None = _campaign(None, R0_RANGE, "Reproduction number (default: the disease's)")
    per_day: float = _campaign(200.0, Number(1, 1e5), "People one vaccinator treats a day")
    efficacy: float = _campaign(1.0, SHARE, "Share of timely shots that protect")
    uptake: float = _campaign(1.0, SHARE, "Share of residents willing to be vaccinated")
    immune: float = _campaign(0.0, SHARE, "Share of residents already immune")
    control: float = _campaign(0.0, SHARE, "Share of transmission that isolation and tracing stop")
    start_day: float | None = _campaign(
        None, DAYS, "When staff start (default: the day cases were counted, else 5)", metavar="T"
    )
    ramp_days: float = _campaign(0.0, DAYS, "Days that clinics take to reach speed", metavar="D")
    vaccinating_since: float | None = _campaign(
        None, DAYS, "The day on which the vaccinated column's campaign began", metavar="T"
    )

    max_days: float | None = _rule(
        None,
        Number(0, 1e6, above=True),
        "Every exposed destination finishes in D days",
        metavar="D",
    )
    max_deaths_per_100k: float | None = _rule(
        None, Number(0, 1e5), "No destination is worse off than this"
    )
    pin: tuple[tuple[str, int], ...] = _rule(
        (), _pins, "Fix one destination's staff, and see the price", metavar="NAME=N"
    )

    objective: str = _question(
        "total",
        Choice(("total", "worst-city", "worst-total")),
        "What to minimise",
        questions=("plan",),
    )
    total_infected: int | None = _question(
        None, COUNT, "Infected in all, for a worst-case objective", metavar="W", questions=("plan",)
    )
    method: str = _question(
        "exact",
        Choice(("exact", "greedy", "cube-root")),
        "The proven search, or one of the paper's two rules",
        questions=("plan",),
    )
    max_deaths: float | None = _question(
        None, Number(), "The most deaths in all", questions=("need",)
    )
    wait_days: int = _question(
        7,
        Number(1, 30, whole=True),
        "The longest wait to weigh",
        metavar="N",
        questions=("timing",),
    )
    every: float = _question(
        7.0, Number(0.5, 365), "Days between moves", metavar="N", questions=("schedule",)
    )
    travel_days: float = _question(
        1.0, DAYS, "Days lost on each move", metavar="D", questions=("schedule",)
    )
    runs: int | None = _question(
        None,
        Number(1, 1e6, whole=True),
        "Random draws",
        metavar="N",
        questions=("simulate", "timing", "sweep"),
    )
    seed: int = _question(
        0, COUNT, "Seed of the random draws", metavar="N", questions=("simulate", "timing", "sweep")
    )
    vary: tuple[tuple[str, str], ...] = _question(
        (),
        pairs,
        "An option to sweep: r0=3,4.5,6 or staff=2000:8000:7 (from, to, how many)",
        metavar="NAME=VALUES",
        questions=("sweep",),
    )
    samples: int | None = _question(
        None,
        Number(1, 1e6, whole=True),
        "Draw this many cases at random, in place of the whole grid",
        metavar="N",
        questions=("sweep",),
    )
