"""Choose the two ends: columns that are named as a pair, and that share a set of labels."""

from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from rstp.errors import InputError
from rstp.io import names
from rstp.io.account import note
from rstp.io.columns import Column
from rstp.io.meaning.profile import holds_times, is_fractional, is_text, listed, undecided
from rstp.io.meaning.rows import Lacking, Rows

_MOST_COLUMNS = 200  # that are tried in pairs
_UNNAMED, _MIXED, _PARTNERS, _PLAIN = range(4)  # how well two names go together


class _Pair(NamedTuple):
    source: Column
    target: Column
    match: int

    @property
    def roles(self) -> dict[str, Column]:
        return {"source": self.source, "target": self.target}


def choose_ends(table: Rows, roles: dict[str, Column]) -> dict[str, Column]:
    own = dict(zip(("source", "target"), table.columns, strict=False))
    if table.ends == "given" or own.keys() <= roles.keys():
        return own | roles
    pairs = (
        _pairs(table, roles) if table.shares is None else []
    )  # snapped lines meet by their geometry
    if table.ends == "spare" and not own.keys() & roles.keys():
        lines = _Pair(own["source"], own["target"], _UNNAMED)
        pairs = [pair for pair in pairs if _beats_geometry(pair, lines)]
    fitting = _best(table, pairs)
    if not fitting and table.ends == "spare":
        if None in (tips := own["source"].cells(range(len(table)))):
            raise InputError(
                f"{table.place(tips.index(None))} has no line, so a node is missing. Name the ends "
                "with --source and --target, or leave out such features with\n  --skip-unplaced"
            )
        note("links meet where their lines end at the same point")
        return own
    if not fitting:
        raise _no_ends(table)
    if not all(_same_network(fitting[0], other) for other in fitting[1:]):
        why = "the ends could be more than one pair of columns"
        raise undecided(table, [pair.roles for pair in fitting], why)
    return fitting[0].roles


def possible_ends(table: Rows) -> list[dict[str, Column]]:
    """The ends that the table could have if it holds links, the likeliest first."""
    if table.header is None:
        return (
            [_Pair(table.columns[0], table.columns[1], _UNNAMED).roles] if table.columns[1:] else []
        )
    pairs = _pairs(table, {})
    return [pair.roles for pair in dict.fromkeys([*_best(table, pairs), *_named(pairs)])]


def _pairs(table: Rows, roles: dict[str, Column]) -> list[_Pair]:
    taken = [column for role, column in roles.items() if role not in ("source", "target")]
    taken += table.columns[:2] if table.ends == "spare" else []
    free = [column for column in table.columns[:_MOST_COLUMNS] if column not in taken]
    pairs = [
        _Pair(a, b, _match(a.name, b.name))
        for a, b in permutations(free, 2)
        if roles.get("source", a) is a and roles.get("target", b) is b
    ]
    if "source" in roles or "target" in roles:  # then one fitting name is enough
        return [pair._replace(match=max(pair.match, _half_named(pair, roles))) for pair in pairs]
    return pairs


def _named(pairs: list[_Pair]) -> list[_Pair]:
    named = [pair for pair in pairs if pair.match == _PLAIN or (pair.match and _holds_labels(pair))]
    return [pair for pair in named if not _is_reversed(pair, named)]


def _best(table: Rows, pairs: list[_Pair]) -> list[_Pair]:
    named = _named(pairs)
    sharing = [pair for pair in named if share_labels(pair.source, pair.target)]
    best = max((pair.match for pair in sharing or named), default=_MIXED)
    fitting = [pair for pair in sharing or named if pair.match == best]
    if sharing:
        others = [pair for pair in named if pair not in sharing]
        return fitting + [pair for pair in others if _could_be_bipartite(pair, fitting[0])]
    unnamed = _unnamed(table, [pair for pair in pairs if not pair.match], bool(fitting))
    # Well-named ends that share nothing are a star's, or of two kinds, unless others say more.
    return fitting + [p for p in unnamed if best == _MIXED or _links(p) > _links(fitting[0])]


def _beats_geometry(pair: _Pair, lines: _Pair) -> bool:
    """Whether two properties say more about the ends than the points where the lines end.

    They must tell the links apart about as well. Where lines meet, they must be named as ends,
    meet about as often, and meet only where the lines nearly do.
    """
    points = {*lines.source.coded[1], *lines.target.coded[1]} - {None}
    if pair.match == _PLAIN or not points:
        return True
    if meetings := 2 * len(lines.source) - len(points):
        own = 2 * len(lines.source) - len(_labels(pair.source) | _labels(pair.target))
        if not pair.match or 2 * own < meetings or not _meet_where_lines_do(pair, lines):
            return False
    ends = zip(pair.source.sample, pair.target.sample, strict=True)
    links = {frozenset(map(str, link)) for link in ends if link[0] != link[1]}
    return 2 * len(links) > len(
        {*map(frozenset, zip(lines.source.sample, lines.target.sample, strict=True))}
    )


def _meet_where_lines_do(pair: _Pair, lines: _Pair) -> bool:
    """Whether lines that share a label mostly have ends within a tenth of their length."""
    columns = (column.cells(range(len(column))) for column in (*pair[:2], *lines[:2]))
    last_line, are_near = dict[str, list[complex]](), []
    for a, b, *tips in zip(*columns, strict=True):
        ends = [complex(*map(float, tip.split())) for tip in tips if tip]
        for label in {str(a), str(b)} if ends else ():
            if other := last_line.get(label):
                length = max(abs(ends[0] - ends[1]), abs(other[0] - other[1]))
                are_near.append(min(abs(p - q) for p in ends for q in other) <= length / 10)
            last_line[label] = ends
    return sum(are_near) >= 0.9 * len(are_near)


def name_the_ends(first: str, second: str) -> bool:
    return _match(first, second) > _UNNAMED


def _match(first: str, second: str) -> int:
    a, b = names.words_of(first), names.words_of(second)
    if (a, b) == (["source"], ["target"]):
        return _PLAIN
    if (
        len(a) == len(b)
        and len(differing := [(x, y) for x, y in zip(a, b, strict=True) if x != y]) == 1
    ):
        [(x, y)] = differing
        parsed = names.parse(first)
        is_cost = len(a) > 1 and (parsed.bound or parsed.kind) and not names.NODES & {*a}
        if (x, y) in names.MARKS and not is_cost and (len(a) > 1 or not x.isdigit()):
            return _PARTNERS
    a, b = (list(names.parse(name).words) for name in (first, second))
    for firsts, seconds in names.PARTNERS:
        if firsts & {*a} and seconds & {*b} and {*a} - firsts == {*b} - seconds:
            return _PARTNERS
    return _MIXED if _names_an_end(first, 0) and _names_an_end(second, 1) else _UNNAMED


def _names_an_end(name: str, end: int) -> bool:
    words = names.parse(name).words
    if (names.SECOND_ENDS if end else names.FIRST_ENDS).intersection(words):
        return True
    marks = names.SECOND_MARKS if end else names.FIRST_MARKS
    return bool(words) and words[-1] in marks and (words[0] in names.NODES or len(words) == 1)


def _half_named(pair: _Pair, roles: dict[str, Column]) -> int:
    end = int("source" in roles)
    name = pair.target.name if end else pair.source.name
    if names.words_of(name) == [("source", "target")[end]]:
        return _PARTNERS
    return _MIXED if _names_an_end(name, end) else _UNNAMED


def _is_reversed(pair: _Pair, pairs: list[_Pair]) -> bool:
    """``head`` and ``tail`` match both ways round."""
    mirrored = any(other[:2] == (pair.target, pair.source) for other in pairs)
    return mirrored and not _names_an_end(pair.source.name, 0)


def _holds_labels(pair: _Pair) -> bool:
    for column in pair[:2]:
        words = {*names.parse(column.name).words}
        if words & (names.COORDINATES - {"z"} | names.CLOCKS | {"time", "year"}):
            return False
        # Ten digits may be an identifier as well as a Unix time.
        if holds_times(column) and (is_text(column) or words & {"start", "end", "begin", "stop"}):
            return False
    return pair.match == _PARTNERS or not (is_fractional(pair.source) or is_fractional(pair.target))


def _labels(column: Column) -> set[str]:
    return {str(cell).strip().removesuffix(".0") for cell in column.coded[1]} - {"", "None", "nan"}


def share_labels(source: Column, target: Column) -> bool:
    a, b = _labels(source), _labels(target)
    return 5 * len(a & b) >= min(len(a), len(b)) > 0


def _links(pair: _Pair) -> int:
    (source, _), (target, cells) = pair.source.coded, pair.target.coded
    return len(np.unique(source * len(cells) + target))


def _could_be_bipartite(pair: _Pair, best: _Pair) -> bool:
    """Depots and customers share no labels either. They must tell as many links apart, though."""
    if pair.match < max(best.match, _PARTNERS) or is_text(pair.source) != is_text(pair.target):
        return False
    return _links(pair) >= _links(best)


def _unnamed(table: Rows, pairs: list[_Pair], only_text: bool) -> list[_Pair]:
    """Pairs that share labels, whatever their names. Numbers count if no other columns are left."""
    others = [
        column
        for column in table.columns
        if not (name := names.parse(column.name)).bound and not name.kind
    ]
    texts = {column for column in table.columns[:_MOST_COLUMNS] if is_text(column)}
    allowed = texts | ({*others} if len(others) == 2 and not only_text else set())
    order = set(combinations(table.columns[:_MOST_COLUMNS], 2))
    both = {pair[:2] for pair in pairs}
    return [
        pair
        for pair in pairs
        if {*pair[:2]} <= allowed and (pair[:2] in order or (pair.target, pair.source) not in both)
        if _holds_labels(pair) and share_labels(pair.source, pair.target)
    ]


def _same_network(one: _Pair, other: _Pair) -> bool:
    """Whether two pairs differ only in the nodes' names, as ids beside names do."""
    ends = [
        np.concatenate([np.array(list(map(str, c.coded[1])), object)[c.coded[0]] for c in pair[:2]])
        for pair in (one, other)
    ]
    return len({*ends[0]}) == len({*ends[1]}) == len({*zip(*ends, strict=True)})


def _no_ends(table: Rows) -> InputError:
    heads, rows = (
        {column.name for column in table.columns[1:]},
        {*map(str, table.columns[0].coded[1])},
    )
    if len(heads & rows) > 1:
        odd = ", ".join(map(repr, sorted(heads ^ rows)[:6]))
        return InputError(
            "this looks like a matrix, but it needs the same labels on its rows and its columns, "
            "and only costs between them"
            + f". These are on one side only: {odd}. If that is meant, use --format matrix"
            * bool(odd)
        )
    words = {word for column in table.columns for word in names.parse(column.name).words}
    points = "these look like points with coordinates, not links: " * (
        len(words & names.COORDINATES) > 1
    )
    return Lacking(
        f"{points}missing columns source and target: no two of {listed(table.columns)} look like a "
        "link's ends. Name them, by header or number, with --source and --target"
    )
