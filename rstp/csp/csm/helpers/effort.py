"""How far the helpers have got with a part, and what that says about their chances."""

from dataclasses import dataclass

_FIRST_CAP = 64  # pairs of rows in a join
NARROW = 24  # boundary nodes: tables can finish such a plan even if early passes decide nothing
_WIDE = 32  # and beyond this many they cannot, unless they decide plenty
LEAN = 1 / 32  # the share of a helper that shows no promise, against the search's work


@dataclass
class Effort:
    """A part's pieces go on from here."""

    cap: int = _FIRST_CAP
    beam: int = 16
    relaxation: int = 256
    passes: int = 0  # also the seed of the next plan
    barren: int = 1  # passes since one decided an edge
    width: int = 0  # of the last plan
    is_stuck: bool = False  # whether the last pass decided few edges
    sweeps: int = 16  # of the next run of annealing
    has_rival: bool = False  # whether a search made for this kind of part is at work

    def share(self) -> float:
        """The work that exact passes may take, as a multiple of the search's."""
        if not self.passes:
            return 1 / 4 if self.has_rival else 16
        if self.has_rival and self.barren:
            return 4 if self.width <= NARROW * 3 / 4 else LEAN
        return 16 if self.barren < 2 else 8 if self.width <= NARROW else LEAN

    def is_too_wide(self) -> bool:
        """Whether tables have shown that they are no match for the part."""
        return self.is_stuck and self.width > _WIDE
