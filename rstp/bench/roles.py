"""Which methods of an experiment are exact, and the order in which reports name things."""

import re
from collections.abc import Iterable

import pandas as pd

FIRST_METHODS = ["csm", "csr-lower", "csf-lower", "csr", "csf", "cuts", "benders", "mip", "sweeps"]


def in_order(names: Iterable[str]) -> list[str]:
    """Our exact methods first, names with options last, and class2 before class10."""

    def key(name: str) -> tuple[object, ...]:
        first = FIRST_METHODS.index(name) if name in FIRST_METHODS else len(FIRST_METHODS)
        padded = re.sub(r"(?<![.\d])\d+", lambda digits: digits[0].zfill(12), name)
        return first, padded.partition("(")[2], padded

    return sorted(set(names), key=key)


def unproving(runs: pd.DataFrame) -> set[str]:
    """The methods that may end without a proof of their own accord, or that give only trees."""
    found = {*runs.method[runs.status == "heuristic"]}
    if "regret" in runs:
        is_search = (runs.lower_bound > 0) | runs.search_nodes.notna() | (runs.status == "optimal")
        is_search &= runs.regret != 0
        found |= {*runs.method[runs.regret > 0]} - {*runs.method[is_search], *FIRST_METHODS}
    return found


def heuristics(runs: pd.DataFrame) -> set[str]:
    """Those that never give a proof. A regret of 0 needs none: preprocessing alone can reach it."""
    is_proof = (runs.status == "optimal") & (runs.get("regret", 1) != 0)
    return unproving(runs) - {*runs.method[is_proof]}


def exact_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """Without the heuristics, whose times are not times to a proof."""
    return runs[~runs.method.isin(heuristics(runs))]


def on_common_instances(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on the instances that every one of these methods was given."""
    return runs[runs.groupby("instance").method.transform("nunique") == runs.method.nunique()]


def matched(runs: pd.DataFrame) -> pd.DataFrame:
    """In each family and size, the runs on the instances that all its methods had.

    Where there are no such instances, all runs stay, and ``is_matched`` is false.
    """
    cell = [runs.family, runs.nodes]
    methods = runs.method.groupby(cell).transform("nunique")
    is_common = runs.method.groupby([*cell, runs.instance]).transform("nunique") == methods
    has_any = is_common.groupby(cell).transform("any").astype(bool)
    return runs.assign(is_matched=has_any)[is_common | ~has_any]


def solution_word(runs: pd.DataFrame) -> str:
    """What these runs look for: "tree", "route", or if they are mixed, "solution"."""
    problems = set(runs.problem.fillna("tree")) if "problem" in runs else {"tree"}
    return problems.pop() if len(problems) == 1 else "solution"


def reworded(text: str, word: str) -> str:
    """The reports' own sentences speak of trees."""
    return re.sub(
        r"\b[Tt]ree(?=s?\b)", lambda own: word.title() if own[0] == "Tree" else word, text
    )
