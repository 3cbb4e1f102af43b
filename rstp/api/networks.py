"""Turn any object into an instance."""

from typing import Any

from rstp.arcs import Arcs
from rstp.errors import InputError
from rstp.instance import Instance


def as_instance(network: Any) -> Instance:
    """Take an Instance, or any object that ``rstp.read`` takes."""
    if isinstance(network, Arcs):
        raise InputError("this network has directions, so it is for rstp.route and not for a tree")
    if isinstance(network, Instance):
        return network
    from rstp.io.reading import read
    from rstp.io.source import is_file

    if is_file(network):
        raise InputError(
            f"expected a network, got {type(network).__name__}; load a file with rstp.read"
        )
    return read(network)
