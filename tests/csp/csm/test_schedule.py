"""How time is shared, on made-up helpers whose gains are known."""

from unittest.mock import Mock, patch

import numpy as np
import pytest

import rstp
from rstp.csp.csm.helpers.helper import AMPLE, LEAN, Finisher, Improver, Job
from rstp.csp.csm.helpers.roster import HELPERS
from rstp.csp.csm.helpers.schedule import Schedule
from rstp.csp.csm.rules.prune import prune_once
from rstp.study import ablation
from tests.csp.csm.subproblems import new_search, whole

STEP = 1_000_000


def improver(gain):
    """It raises the bound by ``gain(turn)``. The part's costs are scaled to leave room for that."""

    class Steady(Improver):
        trial = 5 * STEP

        def step(self):
            self.work += STEP
            self._search.raise_bound(self._search.bound() + gain(self.work // STEP))
            return True

    return Steady


def finisher(room):
    class Plodding(Finisher):
        def step(self):
            self.work += STEP
            return True

        def is_due(self, others):
            return True

        def room_for_improvers(self):
            return room

    return Plodding


def turns_of(*kinds, turns=3000):
    grid = rstp.generate("alike-grid", 400, seed=1)
    grid = rstp.Instance.from_arrays(
        grid.source, grid.target, 1000 * grid.lower + 1, 1000 * grid.upper
    )
    prune_once(packed := whole(grid), True)
    (search := new_search(packed)).play_root()
    with patch.dict(HELPERS, dict(enumerate(kinds)), clear=True):
        schedule = Schedule(Job(search, packed))
    for _ in range(turns):
        assert schedule.take_turn()
    return np.array([helper.work // STEP for helper in schedule.team])


def test_time_follows_gains_and_a_helper_without_any_keeps_a_little():
    proof, fast, slow, idle = turns_of(
        finisher(AMPLE), improver(lambda _: 1000), improver(lambda _: 500), improver(lambda _: 0)
    )
    assert fast > 2 * slow > 4 * idle and 30 < idle < 120 and 150 < proof < 400


def test_a_helper_whose_gains_dry_up_loses_its_time_to_one_that_starts_late():
    _, early, late = turns_of(
        finisher(AMPLE),
        improver(lambda turn: 5000 * (turn < 50)),
        improver(lambda turn: 1000 * (turn > 20)),
    )
    assert late > 8 * early


def test_improvers_get_little_while_a_proof_is_near_or_once_none_gains():
    for room, gain in (LEAN, 1000), (AMPLE, 0):
        proof, other = turns_of(finisher(room), improver(lambda _, gain=gain: gain))
        assert 0.02 < other / proof < 0.08


def test_a_helper_is_switched_off_by_a_name_that_is_checked():
    grid = rstp.generate("alike-grid", 400, seed=1)
    with pytest.raises(rstp.InputError, match=r"unknown helper 'region'.*regions"):
        ablation.without(grid, 1, "region")
    for name in ablation.HELPERS:
        with patch.dict(HELPERS, {name: Mock(**{"hire.side_effect": AssertionError})}):
            assert ablation.without(grid, 0.05, name)["status"] == "time_limit"
            with pytest.raises(AssertionError):
                rstp.solve(grid, time_limit=5)
