"""Split too few vaccinators between cities after an airport exposure, with proof.

The names here, and those in `vaxsurge.paper`, are the public API. The rest may change.
"""

from vaxsurge.api import (
    demo,
    destinations,
    diff,
    estimate,
    evaluate,
    load,
    need,
    plan,
    reproduce,
    schedule,
    simulate,
    sweep,
    template,
    timing,
)
from vaxsurge.core.destination import Destination
from vaxsurge.core.disease import SMALLPOX, Disease, Incubation
from vaxsurge.core.estimate import Estimate
from vaxsurge.core.messages import InputError
from vaxsurge.core.plan import Plan
from vaxsurge.core.result import Result
from vaxsurge.core.scenario import Scenario
from vaxsurge.core.version import __version__

__all__ = [
    "SMALLPOX",
    "Destination",
    "Disease",
    "Estimate",
    "Incubation",
    "InputError",
    "Plan",
    "Result",
    "Scenario",
    "__version__",
    "demo",
    "destinations",
    "diff",
    "estimate",
    "evaluate",
    "load",
    "need",
    "plan",
    "reproduce",
    "schedule",
    "simulate",
    "sweep",
    "template",
    "timing",
]
