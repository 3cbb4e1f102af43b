"""A planner's next questions: which links matter, what else is good, and would it have helped."""

from rstp.planning.alternatives import alternatives
from rstp.planning.backtesting import backtest
from rstp.planning.explanation import Explanation, explain

__all__ = ["Explanation", "alternatives", "backtest", "explain"]
