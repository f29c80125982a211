"""One view of each kind of result. Every sentence that a report says is written here."""

from vaxsurge.core.briefing import Briefing
from vaxsurge.core.diff import Diff
from vaxsurge.core.estimate import DestinationTable, Estimate
from vaxsurge.core.plan import Plan
from vaxsurge.core.reproduction import Reproduction
from vaxsurge.core.result import Result
from vaxsurge.core.sweep import Sweep
from vaxsurge.report.view import View
from vaxsurge.report.views.diff import diff_view
from vaxsurge.report.views.estimate import destinations_view, estimate_view
from vaxsurge.report.views.plan import plan_view
from vaxsurge.report.views.reproduction import reproduction_view
from vaxsurge.report.views.sweep import sweep_view


def view_of(result: Result, briefing: Briefing | None = None) -> View:
    match result:
        case Plan():
            return plan_view(result, briefing or Briefing())
        case Estimate():
            return estimate_view(result)
        case DestinationTable():
            return destinations_view(result)
        case Diff():
            return diff_view(result)
        case Sweep():
            return sweep_view(result)
        case Reproduction():
            return reproduction_view(result)
    raise TypeError(f"There is no view of a {type(result).__name__}")
