"""Which helpers a part gets. An earlier one goes first when several are due."""

from collections.abc import Callable
from dataclasses import replace

from rstp.csp.csm.helpers.annealing import Annealing
from rstp.csp.csm.helpers.blocks import Blocks, choose_level
from rstp.csp.csm.helpers.central import CentralSearch, is_central
from rstp.csp.csm.helpers.effort import Effort
from rstp.csp.csm.helpers.helper import Helper
from rstp.csp.csm.helpers.table_passes import Beams, ExactPasses, Relaxations
from rstp.csp.csm.helpers.windows import WINDOW, Windows
from rstp.csp.csm.rules.node import Node
from rstp.csp.csm.rules.subproblem import Packed, num_free
from rstp.csp.csm.search.branch_and_bound import Search


def hire(
    search: Search, problem: Packed, effort: Effort, narrow: Callable[[Node, Effort], None]
) -> list[Helper]:
    """``search`` has ``problem`` as its root. ``narrow`` takes decisions about it."""
    rules, effort, helpers = search.rules, replace(effort), list[Helper]()
    if rules.exact and rules.splitting and is_central(problem):
        helpers.append(CentralSearch(search, problem))
        effort.has_rival = True
    elif (
        rules.exact
        and rules.splitting
        and rules.bounding
        and (level := choose_level(problem)) is not None
    ):
        helpers.append(Blocks(search, problem, level))
    helpers.append(Annealing(search, problem, effort))
    if rules.tables:
        helpers.append(ExactPasses(search, problem, effort, narrow))
        helpers += [kind(search, problem, effort) for kind in (Beams, Relaxations)]
    if not rules.exact or num_free(problem) > WINDOW:
        helpers.append(Windows(search, problem))
    return helpers
