"""A digest of the network's costs, in gzip's comment at the start of a proof's file.

It is no part of the proof, and no checker needs it. It only tells a false proof from one that has
been given another network.
"""

import gzip
import hashlib
import os

from rstp.instance import Instance

_EMPTY = gzip.compress(b"", mtime=0)
_START = b"\x1f\x8b\x08\x10\0\0\0\0\0\xffrstp costs "  # gzip's header, with a comment to follow


def stamp(instance: Instance) -> bytes:
    """A gzip member that unpacks to nothing."""
    digest = hashlib.sha256()
    for costs in (instance.lower, instance.upper):
        digest.update(costs.astype("<f8", copy=False).tobytes())
    return _START + digest.hexdigest()[:16].encode() + b"\0" + _EMPTY[10:]


def is_for_another(path: str, instance: Instance) -> bool:
    """False if that is not known: a pipe cannot be read twice, and a proof need have no stamp."""
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        start = file.read(len(own := stamp(instance)))
    return len(start) == len(own) and start.startswith(_START) and start != own
