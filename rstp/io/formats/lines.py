"""What the formats with a keyword a line share."""

from collections.abc import Iterator, Sequence
from typing import Any

from rstp.errors import InputError
from rstp.io.account import note
from rstp.io.decoded import USE_DISTANCE, Graph, from_weights
from rstp.io.source import check_size


def split_lines(data: bytes) -> Iterator[tuple[int, list[str]]]:
    """Each line's number and words, less the blank ones."""
    for number, line in enumerate(data.splitlines(), 1):
        if words := line.decode().split():
            yield number, words


def whole(words: Sequence[str], at: int, line: int) -> int:
    if at >= len(words) or not words[at].isdecimal() or len(words[at]) > 18:
        raise InputError(f"line {line} needs a whole number as its word {at + 1}")
    return int(words[at])


def point(words: Sequence[str], line: int) -> tuple[float, float]:
    try:
        return float(words[0]), float(words[1])
    except (ValueError, IndexError):
        raise InputError(f"line {line} needs two coordinates") from None


def check_count(noun: str, announced: int | None, found: int) -> None:
    if announced not in (None, found):
        raise InputError(
            f"the file announces {announced} {noun}, but has {found}: it may be cut short"
        )


def numbered_nodes(size: int) -> list[str]:
    check_size(0, size)
    return [str(node) for node in range(1, size + 1)]


def from_lines(
    format: str,
    edges: Sequence[tuple[int, Sequence[str]]],
    two_way: Sequence[bool],
    nodes: Sequence[str],
    need_costs: bool,
    **facts: Any,
) -> Graph:
    """From each edge's line, and its words: two numbers from 1 for ``nodes``, then its costs."""
    width = len(edges[0][1]) if edges else 3
    if not 2 + need_costs <= width <= 4:
        advice = f"\n{USE_DISTANCE}" * (width == 2 and bool(facts["positions"]))
        raise InputError(
            f"line {edges[0][0]} has {width - 2} costs, where one or two are expected{advice}"
        )
    columns: list[list[str]] = [[] for _ in range(width)]
    for line, words in edges:
        if len(words) != width:
            raise InputError(f"line {line} has {len(words)} fields where {width} are expected")
        for at, word in enumerate(words):
            if at < 2 and not 1 <= whole(words, at, line) <= len(nodes):
                raise InputError(
                    f"line {line}: there is no node {word}, as the file has {len(nodes)}"
                )
            columns[at].append(nodes[int(word) - 1] if at < 2 else word)
    if width == 4:
        note("the two costs as lower and upper")
    facts |= {"is_undirected": True} if all(two_way) else {"arcs": "roads", "two_way": two_way}
    return from_weights(
        format, *columns, place=lambda at: f"line {edges[at][0]}", nodes=nodes, **facts
    )
