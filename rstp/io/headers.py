"""Work out which column is which."""

import re
import unicodedata
from collections.abc import Sequence

from rstp.errors import InputError
from rstp.io.options import Options

_SYNONYMS = {
    "source": "from src origin start tail node1 nodea site1 sitea source1 endpoint1",
    "target": "to dst dest destination tgt end head sink node2 nodeb site2 siteb endpoint2",
    "lower": "min minimum lo low lb lowest",
    "upper": "max maximum hi high ub highest",
    "value": "weight cost delay latency rtt ping length distance dist measurement ms",
    "index": "",
}
_LETTERS = {"source": "u a i s", "target": "v b j t", "lower": "l", "upper": "u h", "value": "w"}


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W_]+", spaced.casefold())


def _candidates(role: str, header: Sequence[str], taken: Sequence[int]) -> list[int]:
    """The best matches: the role's own name, a synonym, either as one word of many, or a letter."""
    words = {at: _words(name) for at, name in enumerate(header) if at not in taken}
    names = {role, *_SYNONYMS[role].split()}
    for matches in (
        lambda parts: parts == [role],
        lambda parts: "".join(parts) in names,
        lambda parts: role != "index" and names.intersection(parts),
        lambda parts: "".join(parts) in _LETTERS.get(role, "").split(),
    ):
        if found := [at for at, parts in words.items() if matches(parts)]:
            return found
    return []


def _named(column: str | int, header: Sequence[str]) -> list[int]:
    exact = [at for at, name in enumerate(header) if name == str(column)]
    loose = [at for at, name in enumerate(header) if name and _words(name) == _words(str(column))]
    numbered = [at for at in range(len(header)) if str(at + 1) == str(column)]
    return numbered if isinstance(column, int) else exact or loose or numbered


def match_columns(header: Sequence[str], options: Options) -> dict[str, list[int]]:
    """Each role's possible columns. Those that the caller names go first."""
    found = {
        role: _named(column, header)
        for role in _SYNONYMS
        if (column := getattr(options, role, None)) is not None
    }
    for role in _SYNONYMS:
        if role not in found:
            found[role] = _candidates(role, header, [at for ats in found.values() for at in ats])
    return found


def choose_columns(header: Sequence[str], options: Options, need_costs: bool) -> dict[str, int]:
    """One column for each end, and for ``lower`` and ``upper`` or else ``value``."""
    found = match_columns(header, options)
    roles = ["source", "target"]
    has_bounds = found["lower"] or found["upper"] or options.lower or options.upper
    if not need_costs:
        roles += [role for role in ("lower", "upper", "index") if len(found[role]) == 1]
    elif options.wants_values or (found["value"] and not has_bounds):
        roles += ["value"]
    else:
        roles += ["lower", "upper"]
    for role in roles:
        if not found[role]:
            raise InputError(
                f"missing column {getattr(options, role) or role!r}: the columns are "
                f"{_list(header)}. Name the right one with --{role}"
            )
        if len(found[role]) > 1:
            raise InputError(
                f"{role} could be any of the columns {_list([header[at] for at in found[role]])}: "
                f"choose one, by name or number, with --{role}"
            )
    chosen = {role: found[role][0] for role in roles}
    if len(set(chosen.values())) < len(chosen) - (chosen.get("lower", -1) == chosen.get("upper")):
        raise InputError("one column is named for two purposes")
    if "lower" in chosen and "upper" in chosen:
        names = [header[chosen["lower"]], header[chosen["upper"]]]
        units = {unit for name in names for unit in re.findall(r"[(\[]([mµun]?s)[)\]]", name)}
        if len(units) > 1:
            raise InputError(f"the columns {_list(names)} have different units: convert one")
    return chosen


def _list(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:40]) for name in names[:20]) or "none"
