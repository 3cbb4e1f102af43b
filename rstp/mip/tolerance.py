"""What a floating-point solver's bound proves about whole-numbered costs."""

import math

from rstp.errors import check_bound
from rstp.method.monitor import InUnits

TOLERANCE = 1e-6  # of the costs' range: how near the least regret a solver's "optimal" is
ENOUGH = 0.9  # regrets are whole units, so a gap of this many is a proof
_TOO_COARSE = 1e-4  # of the regret: a tolerance beyond this, as beside one huge cost, proves little


def _doubt(problem: InUnits) -> float:
    """The tolerance, in units."""
    return TOLERANCE * int(problem.upper.max(initial=0))


def _can_prove(problem: InUnits, regret: int) -> bool:
    """Whether a bound that is within the tolerance of ``regret`` may count as meeting it."""
    return not problem.outgrows_floats and _doubt(problem) <= _TOO_COARSE * regret


def proved_bound(problem: InUnits, bound: float, regret: int, is_final: bool = False) -> int:
    """``bound`` in whole units, less the tolerance; or ``regret``, if a final bound meets that."""
    doubt = _doubt(problem)
    check_bound(bound, regret, doubt + ENOUGH)
    if is_final and _can_prove(problem, regret) and regret - bound <= doubt + ENOUGH:
        return regret
    return math.ceil(max(0.0, min(bound, regret) - doubt))


def total_bound(problem: InUnits, bound: int, regret: int) -> int:
    """For the sum of the blocks' bounds. A block of tiny regret is too coarse to prove alone."""
    is_met = _can_prove(problem, regret) and regret - bound <= _doubt(problem)
    return regret if is_met else bound
