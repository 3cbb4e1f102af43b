"""A quick filter for the kept rows that may dominate a new one, so that few need the exact test.

If the boundary's nodes acted independently, s would dominate t just when the L1 distance between
their discounts was at most the difference of their scores. That can be tried on many rows at once,
in 16 bits. A row that it misses only makes a table larger.

A row's *line* is its rough score and then a discount for each node. The screen has the kept rows'
lines in blocks of LANES rows, column by column, so that the processor can take many rows in one
step.
"""

import numpy as np

from rstp.arrays import Ints, Shorts
from rstp.csp.csm.tables.join import DISCOUNT_RANGE, HEADER, discount_of
from rstp.csp.csm.tables.summary import later_node
from rstp.graph.jit import inlined, leaf

LANES = 256
SCORE = 0  # its place in a line. Node 0 of a boundary has no discount, so that place is free


@inlined
def line_length(row_length: int) -> int:
    return row_length - HEADER + 1


@inlined
def screen_length(rows: int, row_length: int) -> int:
    return (rows // LANES + 1) * LANES * line_length(row_length)


@inlined
def write_line(row: Ints, middle: int, score: int, line: Shorts) -> None:
    """The adversary's summary starts at ``middle``, and its discounts follow the designer's."""
    line[SCORE] = min(max(score, -DISCOUNT_RANGE), DISCOUNT_RANGE)
    for at in range(HEADER, len(row)):
        before = middle - HEADER if at >= middle else 0
        line[before + later_node(row[at])] = discount_of(row[at])


@inlined
def put_line(screen: Shorts, kept_row: int, line: Shorts) -> None:
    block, lane = kept_row // LANES, kept_row % LANES
    first = block * LANES * len(line) + lane
    for column in range(len(line)):
        screen[first + column * LANES] = line[column]


@leaf
def measure_block(block: Shorts, line: Shorts, distances: Shorts) -> int:
    """Give each row of a block its rough score plus its distance from ``line``; and the least."""
    for lane in range(len(distances)):
        distances[lane] = block[lane]
    for node in range(1, len(line)):
        column, discount = block[node * LANES :], line[node]
        for lane in range(len(distances)):
            apart = np.int16(column[lane] - discount)
            distances[lane] += max(apart, np.int16(-apart))
    least = distances[0]
    for lane in range(len(distances)):
        least = min(least, distances[lane])
    return int(least)
