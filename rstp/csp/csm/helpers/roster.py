"""All of CSM's helpers. A new one needs a line here, and nothing else outside its own file."""

from rstp.csp.csm.helpers.annealing import Annealing, StarMoves, Stars, Windows
from rstp.csp.csm.helpers.blocks import Blocks
from rstp.csp.csm.helpers.central import CentralSearch
from rstp.csp.csm.helpers.helper import Helper
from rstp.csp.csm.helpers.plays import Plays
from rstp.csp.csm.helpers.regional import Regional
from rstp.csp.csm.helpers.table_passes import TablePasses

# Of two finishers that are due, the earlier goes first.
_FINISHERS = CentralSearch, Blocks, TablePasses
_IMPROVERS = Plays, Stars, Annealing, StarMoves, Windows, Regional
HELPERS: dict[str, type[Helper]] = {kind.name: kind for kind in (*_FINISHERS, *_IMPROVERS)}
