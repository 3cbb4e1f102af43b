"""Branch on the edge that is likeliest to raise the bound on both sides."""

import numpy as np

from rstp.arrays import Floats
from rstp.csp.csm.rules.bound import WHOLE
from rstp.csp.csm.rules.node import Branch, Node
from rstp.csp.csm.rules.subproblem import REJECT, SELECT, Packed, undecided, view
from rstp.graph.jit import kernel


class PseudoCosts:
    """How much deciding each edge each way has raised the bound, per share moved."""

    def __init__(self, size: int) -> None:
        self._history = np.zeros(4 * size)  # total gain and tries: selected, then rejected
        self._gain = self._tries = 1.0

    def learn(self, branch: Branch, rise: int) -> None:
        at, gain = 4 * branch.edge + 2 * (branch.side == REJECT), max(0, rise) / branch.distance
        self._history[at] += gain
        self._history[at + 1] += 1
        self._gain += gain
        self._tries += 1

    def branch(self, node: Node) -> list[Node]:
        """Both children, the likelier one last."""
        at, edge, share = _best_edge(node.problem, self._history, self._gain / self._tries)
        select, reject = undecided(node.problem), undecided(node.problem)
        select[at], reject[at] = SELECT, REJECT
        if_selected, if_rejected = node.listener.branched(node.problem, select, reject)
        selected = node.child(select, if_selected, Branch(edge, SELECT, 1 - share))
        rejected = node.child(reject, if_rejected, Branch(edge, REJECT, share))
        return [rejected, selected] if share > 0.5 else [selected, rejected]


@kernel
def _best_edge(packed: Packed, history: Floats, mean: float) -> tuple[int, int, float]:
    """The largest product of the two expected rises: its place, its edge and its share.

    Every edge starts with one imagined try, with a rise in proportion to its marginal's range.
    """
    problem = view(packed)
    widths = 1.0
    for at in range(len(problem.edges)):
        widths += problem.most[at] - problem.least[at]
    best, best_score, best_share = 0, -1.0, 0.5
    for at in range(len(problem.edges)):
        share = min(max(problem.share[at] / WHOLE, 0.001), 0.999)
        imagined = 2 * mean * (problem.most[at] - problem.least[at]) * len(problem.edges) / widths
        score = share * (1 - share)
        for side in range(4 * problem.edges[at], 4 * problem.edges[at] + 4, 2):
            score *= (history[side] + imagined) / (history[side + 1] + 1) + 0.05 * mean
        if score > best_score:
            best, best_score, best_share = at, score, share
    return best, problem.edges[best], best_share
