"""A quick slice of ``python -m benchmarks.transformed``."""

from collections import Counter

import pytest

from tests.transformations import check


@pytest.mark.parametrize("first", [0, 80])
def test_answers_follow_scaling_shifting_shuffling_and_gluing(first):
    passes = sum(map(check, range(first, first + 80)), Counter())
    assert passes["Pass"] and passes["Regional"]
    assert passes["proved"] > 65


def test_a_flip_may_beat_a_tree_that_is_optimal_only_within_the_tolerance():
    check(3278)
