"""Write the compact MIP to a file."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from rstp.api.networks import as_instance
from rstp.arcs import Arcs
from rstp.errors import InputError
from rstp.io.atomic import replacing
from rstp.mip.compact.model import build_model
from rstp.preprocess import reduce
from rstp.preprocess.constraints import constrain
from rstp.preprocess.unpacking import unpack


def export_mip(
    network: Any,
    path: str | os.PathLike[str],
    *,
    preprocess: bool = True,
    required: Iterable[int] = (),
    forbidden: Iterable[int] = (),
    origin: Any = None,
    destination: Any = None,
) -> None:
    """Write the compact MIP for any solver. Its optimum is the least regret, in the given costs.

    Parameters
    ----------
    network : Instance or object
        The network, or any object that `rstp.read` takes without options.
    path : path
        Ends in ``.lp`` or ``.mps``. In that file, the variable ``x_7`` chooses edge 7.
    preprocess : bool, default True
        Whether to leave out the edges that are not weak, and fix strong ones at 1.
    required, forbidden : iterable of int, optional
        Positions of edges that the tree must have, or may not have. They bind its rival too.
    origin, destination : optional
        With these, or for `Arcs`, it is the MIP of a route. ``x_7_back`` takes link 7 backwards.

    Raises
    ------
    InputError
        If the network or the file's ending is not valid.
    TooLargeError
        If the model would not fit in memory.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> rstp.export_mip(network, "model.lp")
    >>> from pathlib import Path
    >>> "x_2" in Path("model.lp").read_text()
    True
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"cannot tell the model format of {path}: end it in .lp or .mps")
    ends = {"origin": origin, "destination": destination}
    model = mip_model(
        network, preprocess=preprocess, required=required, forbidden=forbidden, **ends
    )
    with replacing(path) as draft:
        (model.writeLP if suffix == ".lp" else model.writeMPS)(str(draft))


def mip_model(
    network: Any,
    *,
    preprocess: bool = True,
    required: Iterable[int] = (),
    forbidden: Iterable[int] = (),
    origin: Any = None,
    destination: Any = None,
) -> pulp.LpProblem:
    """Give the compact MIP as a PuLP problem, to add rows of your own or to solve as you like.

    Parameters
    ----------
    network : Instance or object
        As for `export_mip`.
    preprocess : bool, default True
        Set it to false if you add rows: what preprocessing drops may be needed under them.
    required, forbidden, origin, destination : optional
        As for `export_mip`.

    Returns
    -------
    pulp.LpProblem
        Its variable ``x_7`` chooses edge 7. A row on those binds the tree or route, not its rival.

    Raises
    ------
    InputError
        If the network is not valid.
    TooLargeError
        If the model would not fit in memory.

    Examples
    --------
    >>> import pulp, rstp
    >>> model = rstp.mip_model([(0, 1, 1, 3), (1, 2, 2, 2), (0, 2, 0, 9)], preprocess=False)
    >>> x = {variable.name: variable for variable in model.variables()}
    >>> model += x["x_0"] + x["x_1"] <= 1
    >>> _ = model.solve(pulp.HiGHS(msg=False))
    >>> round(model.objective.value())
    7
    """
    if isinstance(network, Arcs) or origin is not None or destination is not None:
        from rstp.api.routing import route_model
        from rstp.io.directions import as_arcs

        if len(list(required)):
            raise InputError("a route takes forbidden links, but no required ones")
        return route_model(as_arcs(network), origin, destination, preprocess, forbidden)
    constrained = constrain(as_instance(network), required, forbidden, kept=None)
    problem = reduce(constrained.rest, preprocess)
    _, lower, upper = unpack(constrained.rest)
    edges = problem.edges
    # No regret changes when all costs shift, and files and solvers keep only so many digits.
    bounds = np.array([lower[edges], upper[edges]])
    offset = round(bounds.min()) if bounds.size and abs(bounds.min()) > 100 * np.ptp(bounds) else 0
    low, high = (bounds - float(offset)).tolist()
    model = build_model(problem.graph, low, high, constrained.places(edges).tolist())
    assert model is not None
    for edge in constrained.expand(problem.contracted).tolist():
        model.problem.addConstraint(model.problem.add_variable(f"x_{edge}", 0, 1) == 1)
    return model.problem
