"""Spanning trees and routes of least worst-case regret, for edges whose costs lie in intervals.

The names in ``__all__`` are the public interface. They load on first use, so that importing the
package costs next to nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rstp.api.solve import solve
from rstp.errors import InputError, NotCheckedError, ProofError, RstpError, TooLargeError
from rstp.result import Progress, Result, Status

if TYPE_CHECKING:
    from rstp.api.edges import strong_edges, weak_edges
    from rstp.api.evaluate import WorstCase, regret, worst_case
    from rstp.api.export import export_mip, mip_model
    from rstp.api.families import generate
    from rstp.api.proofs import Proof, prove, verify
    from rstp.api.reduced import Reduced, reduce
    from rstp.api.routing import evaluate_route, route
    from rstp.api.searching import Configuration, search
    from rstp.arcs import Arcs
    from rstp.instance import Instance
    from rstp.io import read, read_components, write
    from rstp.io.directions import read_arcs
    from rstp.planning import Explanation, alternatives, backtest, explain
    from rstp.routes.result import Route

__version__ = "0.5.0"

__all__ = [
    "Arcs",
    "Configuration",
    "Explanation",
    "InputError",
    "Instance",
    "NotCheckedError",
    "Progress",
    "Proof",
    "ProofError",
    "Reduced",
    "Result",
    "Route",
    "RstpError",
    "Status",
    "TooLargeError",
    "WorstCase",
    "alternatives",
    "backtest",
    "evaluate_route",
    "explain",
    "export_mip",
    "generate",
    "mip_model",
    "prove",
    "read",
    "read_arcs",
    "read_components",
    "reduce",
    "regret",
    "route",
    "search",
    "solve",
    "strong_edges",
    "verify",
    "weak_edges",
    "worst_case",
    "write",
]

_LAZY = {
    "api.evaluate": ("WorstCase", "regret", "worst_case"),
    "api.families": ("generate",),
    "api.proofs": ("Proof", "prove", "verify"),
    "api.reduced": ("Reduced", "reduce"),
    "api.searching": ("Configuration", "search"),
    "instance": ("Instance",),
    "io": ("read", "read_components", "write"),
    "api.export": ("export_mip", "mip_model"),
    "api.routing": ("evaluate_route", "route"),
    "arcs": ("Arcs",),
    "io.directions": ("read_arcs",),
    "routes.result": ("Route",),
    "planning": ("Explanation", "alternatives", "backtest", "explain"),
    "api.edges": ("strong_edges", "weak_edges"),
}


def __getattr__(name: str) -> Any:
    for module, names in _LAZY.items():
        if name in names:
            globals()[name] = getattr(import_module(f"rstp.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'rstp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
