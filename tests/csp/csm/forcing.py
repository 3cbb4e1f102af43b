"""Send small instances through the helpers, which they would rarely reach unaided."""

from contextlib import ExitStack, contextmanager
from functools import partial
from unittest.mock import patch

from rstp.csp.csm import part, subsolver
from rstp.csp.csm.helpers import blocks, regional, schedule, table_passes
from rstp.csp.csm.helpers.helper import Finisher
from rstp.csp.csm.helpers.roster import HELPERS
from rstp.csp.csm.regions import choosing
from rstp.csp.csm.rules.subproblem import view
from rstp.csp.csm.tables import passes


def _noting(kind, hired, **changes):
    """That kind of helper with some changes. Each that is made goes into ``hired``."""

    def begin(self, *arguments):
        kind.__init__(self, *arguments)
        hired.append(self)

    return type(kind.__name__, (kind,), {"__init__": begin, **changes})


@contextmanager
def tiny_joins(rng):
    """Even joins of a few pairs may become tasks of their own, made in several blocks."""
    with (
        patch.object(passes, "_SMALL", rng.choice([1, 4, 512])),
        patch.object(passes, "_BLOCK", rng.choice([1, 5, 999])),
    ):
        yield


@contextmanager
def forced_blocks(rng):
    """Every part branches on blocks at once, at a random level. Gives the helpers hired."""
    hired = []

    def level(packed):
        problem = view(packed)
        return int(rng.choice([*problem.lower, *problem.upper]))

    with (
        patch.object(schedule, "_HELP_AT_ONCE", 1),
        patch.object(part, "_GLANCE", 1),
        patch.object(subsolver, "_PLAIN_SEARCH", 0),
        patch.object(blocks, "choose_level", level),
        patch.dict(HELPERS, blocks=_noting(blocks.Blocks, hired, is_due=lambda *_: True)),
    ):
        yield hired


@contextmanager
def forced_tables(rng):
    """Passes come before any search, from a tiny cap. Gives the list of those that end."""
    ended, close, share = [], passes.Pass.close, rng.choice([1, 10**6])
    record = partial(table_passes.Record, cap=rng.choice([1, 2, 4, 8, 64]))
    changes = [
        (schedule, "_HELP_AT_ONCE", 1),
        (part, "_GLANCE", 1),
        (passes, "_ROWS", rng.choice([0, 1, 10])),
        (table_passes, "Record", record),
        (table_passes, "_HARD", rng.choice([1, 1024])),
        (table_passes.TablePasses, "_share", lambda _: share),
        (passes.Pass, "close", lambda self: (ended.append(self), close(self))),
    ]
    with ExitStack() as stack:
        stack.enter_context(tiny_joins(rng))
        for change in changes:
            stack.enter_context(patch.object(*change))
        yield ended


@contextmanager
def forced_regions(rng):
    """Every part has stages of the regional bound before anything else. Gives the helpers hired."""
    hired, turns = [], rng.choice([60, 200])

    class Eager(regional.Regional, Finisher):
        """As a finisher, it can say itself that it is due."""

        def is_due(self, others):
            self.turns = getattr(self, "turns", 0) + 1
            return self.turns <= turns

        def room_for_improvers(self):
            return 0

    with (
        patch.object(schedule, "_HELP_AT_ONCE", 1),
        patch.object(part, "_GLANCE", 1),
        patch.object(subsolver, "_PLAIN_SEARCH", 0),
        patch.dict(HELPERS, {"regions": _noting(Eager, hired), **_without("regions")}, clear=True),
        patch.object(regional, "_FIRST_STAGE", rng.choice([1, 8])),
        patch.object(choosing, "_SURE", rng.choice([0.001, 0.05, 0.3])),
    ):
        yield hired


def _without(name):
    return {other: kind for other, kind in HELPERS.items() if other != name}
