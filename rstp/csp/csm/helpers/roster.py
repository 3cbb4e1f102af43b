"""All of CSM's helpers. A new one needs a line here, and nothing else outside its own file."""

from rstp.csp.csm.helpers.annealing import Annealing
from rstp.csp.csm.helpers.blocks import Blocks
from rstp.csp.csm.helpers.central import CentralSearch
from rstp.csp.csm.helpers.helper import Helper
from rstp.csp.csm.helpers.plays import Plays
from rstp.csp.csm.helpers.regional import Regional
from rstp.csp.csm.helpers.stars import Stars
from rstp.csp.csm.helpers.table_passes import TablePasses

# Of two finishers that are due, the earlier goes first.
_KINDS = (
    CentralSearch,
    Blocks,
    TablePasses,
    Plays,
    Stars,
    Annealing,
    Regional,
)
HELPERS: dict[str, type[Helper]] = {kind.name: kind for kind in _KINDS}
