"""A planner's next questions: which links matter, and what else is nearly as good."""

from rstp.planning.alternatives import alternatives
from rstp.planning.explanation import Explanation, explain

__all__ = ["Explanation", "alternatives", "explain"]
