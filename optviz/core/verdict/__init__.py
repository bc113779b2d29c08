"""The verdict: an account of how a run ended that does not take the method's word for it."""

from optviz.core.verdict.judge import judge
from optviz.core.verdict.outcome import Ending, Status, Verdict
from optviz.core.verdict.pending import pending

__all__ = ["Ending", "Status", "Verdict", "judge", "pending"]
