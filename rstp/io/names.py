"""What the words in a column's name say about it."""

import functools
import re
import unicodedata
from typing import NamedTuple


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# Words for the two ends that belong together. Any first word may also stand beside any second.
PARTNERS = [
    (_set(first), _set(second))
    for first, second in [
        ("source src origin orig", "target tgt dst dest destination sink"),
        ("from", "to"),
        ("start begin", "end stop finish"),
        ("init initial", "term terminal final"),
        ("tail", "head"),
        ("head", "tail"),
        ("sender tx client", "receiver rx server"),
        ("parent", "child"),
        ("local", "remote"),
        ("von", "nach"),
    ]
]
FIRST_ENDS = _set("source src origin from start tail")
SECOND_ENDS = _set("target tgt dst dest destination to end head sink")
# Marks that tell two ends apart, alone or beside the same words: u and v, bus0 and bus1.
MARKS = {tuple(pair) for pair in ["uv", "ij", "st", "ab", "az", "01", "12", "ft"]}
FIRST_MARKS, SECOND_MARKS = _set("u i s a 1"), _set("v j t b 2")  # those that say which end it is
NODES = _set("node site endpoint vertex bus station host city junction router point stop id end")
IDS = ("name", "label", "site", "node", "id")  # words for what tells nodes apart, the best first

LOWER = _set("lower min minimum lo low lb lowest least best optimistic")
UPPER = _set("upper max maximum hi high ub highest most worst pessimistic")
_FILLERS = _set("bound limit value val est estimate estimated case of in the link edge total")

DELAYS = _set("delay latency rtt ping roundtrip trip owd")
_KINDS = {
    "time": DELAYS | _set("time times duration traveltime"),
    "length": _set("length len distance dist"),
    "cost": _set("cost costs price capex expense budget toll fare"),
    "weight": _set("weight measurement reading"),
}
AVERAGES = _set("avg average mean median expected nominal mu")
DEVIATIONS = _set("std stdev stddev sd sigma deviation dev mdev margin tolerance uncertainty pm")
# Quantities that describe a link, but that nobody adds up along a tree.
NOT_COSTS = _set(
    "speed velocity load capacity cap bandwidth throughput flow power pu voltage current lanes "
    "temperature temp width height depth elevation altitude slope grade pressure diameter radius "
    "x y z lat lon lng latitude longitude year age hops count id index seq sequence ttl size bytes "
    "jitter loss variance var timeout port rate utilization utilisation kmh kph mph mbps gbps mw kv"
)
# Those of which more is better.
MERITS = _set(
    "bandwidth capacity throughput speed mbps gbps reliability availability similarity correlation "
    "score strength benefit profit"
)
CLOCKS = _set("timestamp ts date datetime round epoch day hour week month period run when at")
COORDINATES = _set("x y z lat lon lng long latitude longitude easting northing")

_UNITS = {
    spelling: (kind, spellings.split()[0])
    for kind, units in {
        "time": "ns nsec nanoseconds, us \u03bcs usec micros microseconds,"
        "ms msec millis milliseconds, s sec secs seconds,"
        "minutes mins minute, h hr hrs hours, days",
        "length": "mm, cm, m metres meters, km kilometres kilometers, mi miles, ft feet",
        "cost": "eur euro euros \u20ac, usd dollars $, gbp \u00a3, chf,"
        "keur k\u20ac, meur m\u20ac, kusd k$, musd m$",
    }.items()
    for spellings in units.split(",")
    for spelling in spellings.split()
}
UNIT_WORDS = _set("unit units uom currency")
FACTORS = _set("factor multiplier multiple scale coefficient quantity qty")

# All other words that are understood in the name of a column that is chosen.
_QUANTITIES = frozenset().union(*_KINDS.values())
_OWN = {
    "lower": LOWER | {"l"},
    "upper": UPPER | {"u", "h"},
    "value": AVERAGES | _set("w min range interval"),  # "min" for minutes
    "deviation": DEVIATIONS | _set("standard error"),
}
_ABOUT_COSTS = _set(
    "travel driving walking journey transit round one way measured observed response network "
    "build building construction installation install line cable fibre fiber pipe road route "
    "street segment arc shape euclidean geodesic air data attributes properties"
)
_END_WORDS = _set(
    "name label code key index idx no nr num number ip addr address input first second last left "
    "right side near far in out up down upstream downstream neighbour neighbor peer place "
    "location loc town village office building house depot customer airport port terminal zone "
    "region country state area substation switch device pop dc hub tower pole manhole intersection "
    "fid osm ref data vertices nodes"
).union(NODES, FIRST_ENDS, SECOND_ENDS, *MARKS, *(a | b for a, b in PARTNERS))
_JOINED = re.compile(rf"({'|'.join(LOWER | UPPER | FIRST_ENDS | SECOND_ENDS | AVERAGES)})")


class Name(NamedTuple):
    words: tuple[str, ...]  # without the unit
    bound: str  # "lower", "upper" or ""
    quantity: frozenset[str]  # the words that say what is measured
    unit: str
    kind: str  # of cost: "time", "length", "cost", "weight" or ""


def words_of(name: str) -> list[str]:
    text = unicodedata.normalize("NFKC", name).replace("\u00b1", " pm ").replace("+/-", " pm ")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d_])(?=\d)", " ", text)
    return re.findall(r"(?:[^\W_]|[$\u20ac\u00a3])+", text.casefold())


def _parted(word: str) -> list[str]:
    """``mincost`` as two words."""
    pieces = [piece for piece in _JOINED.split(word) if piece]
    known = NODES.union(*_KINDS.values())
    return (
        pieces if len(pieces) == 2 and known.intersection(pieces) and word not in known else [word]
    )


@functools.lru_cache(4096)
def parse(name: str) -> Name:
    words = [piece for word in words_of(name[:200]) for piece in _parted(word)]
    bounds = [word for word in words if word in LOWER | UPPER]
    unit = kind = ""
    # "min" is minutes if it ends a name that has another bound, or a time, in brackets.
    in_brackets = re.search(r"[(\[]\s*min\s*[)\]]\W*$|\bin min$", name, re.IGNORECASE)
    if words[-1:] == ["min"] and (len(bounds) > 1 or (in_brackets and _KINDS["time"] & {*words})):
        words, bounds, (kind, unit) = words[:-1], bounds[:-1], _UNITS["minutes"]
    elif words and words[-1] in _UNITS and (len(words) > 1 or len(words[0]) > 1):
        kind, unit = _UNITS[words.pop()]
    quantity = frozenset(words) - LOWER - UPPER - _FILLERS
    kind = next((own for own, terms in _KINDS.items() if terms & quantity), kind)
    bound = "" if not bounds else "lower" if bounds[0] in LOWER else "upper"
    return Name(tuple(words), bound, quantity, unit, "" if quantity & NOT_COSTS else kind)


def _is_about_ends(word: str) -> bool:
    """Also two such words as one, like ``nodeid`` or ``fbus``."""
    halves = ((word[:at], word[at:]) for at in range(1, len(word)))
    return word in _END_WORDS or any(len(a + b) > 3 and {a, b} <= _END_WORDS for a, b in halves)


def strange_words(name: str, role: str, is_rate: bool = False) -> list[str]:
    """The words of a column's name that rstp does not understand in this role.

    With ``is_rate`` the column is to be multiplied by a length, so it may be "per" one.
    """
    marks = re.findall(r"(?<!\+)[/%*\u00d7]", name)
    if role in ("source", "target"):
        words = (piece for word in words_of(name) for piece in _parted(word))
        return [word for word in (*words, *marks) if not _is_about_ends(word)]
    parsed, strange = parse(name), []
    kinds = {kind for kind, terms in _KINDS.items() if terms & parsed.quantity} - {"weight"}
    units = [unit_of(word) for word in parsed.words if word in _UNITS and word not in _OWN[role]]
    if len(kinds) > 1:
        strange += sorted(parsed.quantity & _QUANTITIES)
    for kind, unit in [unit_of(parsed.unit)] * bool(parsed.unit) + units:
        if is_rate and kind == "length":
            continue
        if kinds - {kind}:  # such as a cost in km
            strange.append(unit)
        kinds = kinds or {kind}
    known = _OWN[role] | _QUANTITIES | _FILLERS | _ABOUT_COSTS | _UNITS.keys()
    known |= (
        {"per", "/", "unit", "rate", "metre", "meter", "mile", "kilometre"} if is_rate else set()
    )
    return [word for word in (*marks, *parsed.words) if word not in known] + strange


def per_unit(name: str) -> str:
    """The unit of length in a price's name, if it has just one."""
    known = (_UNITS.get(word) or _UNITS.get(f"{word}s", ("", "")) for word in words_of(name))
    units = {unit for kind, unit in known if kind == "length"}
    return units.pop() if len(units) == 1 else ""


def unit_of(cell: object) -> tuple[str, str]:
    """The kind of cost and the usual spelling, if the cell is a unit; or else two blanks."""
    return _UNITS.get(unicodedata.normalize("NFKC", str(cell)).strip().casefold(), ("", ""))


def is_familiar(cell: str) -> bool:
    """Whether a cell reads like the name of a column."""
    name = parse(cell)
    known = NODES.union(AVERAGES, DEVIATIONS, COORDINATES, *(a | b for a, b in PARTNERS))
    is_letter = len(name.words) == 1 and name.words[0] in _set("u v i j s t a b l h w value index")
    return bool(name.bound or name.kind or is_letter or known.intersection(name.words))


def is_oneway(name: str) -> bool:
    """Whether a column of this name says which links can be used in both directions."""
    joined = "".join(words_of(name)).removeprefix("is")
    return joined in ("oneway", "twoway", "bidirectional", "directed", "direction", "dir")
