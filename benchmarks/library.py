"""Keep the library: add the instances of ``SETS``, better their records, and write their page.

Each NAME is a set or an instance, which gets ``--seconds`` of our best method unless it is proved.
With ``--claim FILE``, the one instance takes that solution or proof. With no NAME, only the page
is written. A record never gets worse.
"""

import json
import math
import re
import tempfile
from dataclasses import asdict, replace
from pathlib import Path

import click

import rstp
from rstp.library.claims import check_claim, regret_of
from rstp.library.listing import PATH, SEED, Record, all_records

PAGE = Path(__file__).parents[1] / "docs/library.md"
CLASSES = " ".join(f"class{at}" for at in range(1, 9))
# Each line has families, their sizes, and their options.
SETS = {
    "paper": [(CLASSES, (20, 40, 200), {})],
    "large": [
        ("class1 class4 class7 class8 euclidean gk-u gk-2", (500,), {}),
        ("class1 class4", (2000,), {"density": 0.01}),
        ("grid roads", (2500, 10_000), {}),
    ],
    "wide": [
        ("alike gk-1", (30, 100, 300), {}),
        ("equal", (30, 40, 50), {}),
        ("alike-grid streets lattice", (36, 64), {}),
        ("layers", (20, 30), {}),
    ],
    "frontier": [
        ("equal", (100, 300, 1000), {}),
        ("alike-grid streets", (144, 400, 2500), {}),
        ("lattice", (100, 400, 2500), {}),
        ("layers", (60, 100, 200), {}),
    ],
    "routes-small": [
        ("layered", (52, 102, 202, 402), {}),
        *(("layered", (202,), {"width": width}) for width in (2, 10)),
        ("directed-grid", (100, 225, 400, 900), {}),
    ],
    "routes-large": [
        *(("layered", (1002, 10_002), {"width": width}) for width in (2, 10)),
        ("layered", (1002, 10_002), {}),
        ("layered", (1002,), {"width": 25}),
        ("directed-grid", (2500, 10_000), {}),
        ("directed-grid", (1000, 2500, 10_000), {"width": 10}),
    ],
    "routes-frontier": [
        ("layered", (50_002,), {}),
        ("layered", (50_002,), {"width": 2}),
        ("layered", (20_002,), {"width": 10}),
        ("directed-grid", (40_000, 90_000, 160_000), {}),
        *(("directed-grid", (40_000,), {"width": width}) for width in (20, 50)),
    ],
}


def planned() -> dict[str, Record]:
    """Those that are not listed yet have no hashes and no solution."""
    found, listed = {}, {one.name: one for one in all_records()}
    blank = {"content_hash": "", "file_hash": "", "regret": math.inf, "lower_bound": 0.0}
    for set_name, lines in SETS.items():
        problem = "route" if set_name.startswith("routes") else "tree"
        for families, sizes, options in lines:
            suffix = "".join(f"-{key[0]}{value}" for key, value in options.items())
            for family, nodes in ((one, size) for one in families.split() for size in sizes):
                name = f"{family}-{nodes}{suffix}"
                recipe = {"problem": problem, "family": family, "nodes": nodes, "options": options}
                new = Record(name=name, set=set_name, checked=False, edges=[], **recipe, **blank)
                found[name] = listed.get(name, new)
    return found


def made(record: Record) -> rstp.Instance:
    return rstp.generate(record.family, record.nodes, SEED, **record.options)


def offered(record: Record, edges: list[int], bound: float) -> Record:
    instance = made(record)
    if not record.content_hash:
        columns = instance.source, instance.target, instance.lower, instance.upper
        as_read = type(instance).from_arrays(*columns)
        if record.problem == "route":
            as_read = as_read.with_trip(instance.origin, instance.destination)
        hashes = {"content_hash": instance.content_hash(), "file_hash": as_read.content_hash()}
        record = replace(record, **hashes)
    if (regret := regret_of(instance, edges)) < record.regret:
        record = replace(record, regret=regret, edges=edges)
    if bound > record.regret:
        raise SystemExit(f"{record.name}: the bound {bound} is above a solution")
    return replace(record, lower_bound=max(bound, record.lower_bound))


def has_checked_proof(result: rstp.Result, seconds: float) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tree.proof")
        if rstp.prove(result, path, time_limit=seconds).status != "optimal":
            return False
        return rstp.verify(result.instance, path).lower_bound == result.regret


def bettered(record: Record, seconds: float) -> Record:
    if record.lower_bound == record.regret:
        return record
    if record.problem == "route":
        route = rstp.route(made(record), time_limit=seconds)
        return offered(record, route.edges, route.lower_bound)
    tree = rstp.solve(made(record), time_limit=seconds, start=record.edges or None)
    is_checked = tree.status == "optimal" and has_checked_proof(tree, seconds)
    return replace(offered(record, tree.edges, tree.lower_bound), checked=is_checked)


def save(records: list[Record]) -> None:
    lines = [json.dumps(asdict(one), separators=(",", ":")) for one in records if one.edges]
    PATH.write_text("\n".join(lines) + "\n", "utf-8")
    all_records.cache_clear()


def page() -> str:
    """The page, with its two tables filled in."""
    sets = ["| set | families | nodes | instances | proved | checked proofs |", "|---" * 6 + "|"]
    for name in SETS:
        own = [one for one in all_records() if one.set == name]
        families = ", ".join(dict.fromkeys(f"`{one.family}`" for one in own))
        sizes = f"{min(one.nodes for one in own):,} to {max(one.nodes for one in own):,}"
        proved = sum(one.regret == one.lower_bound for one in own)
        counts = f"{len(own)} | {proved} | {sum(one.checked for one in own)}"
        sets.append(f"| `{name}` | {families} | {sizes} | {counts} |")
    opens = ["| instance | best regret | best bound | gap |", "|---" * 4 + "|"]
    for one in (one for one in all_records() if one.lower_bound < one.regret):
        figures = f"{one.regret:,.12g} | {one.lower_bound:,.12g}"
        opens.append(f"| `{one.name}` | {figures} | {1 - one.lower_bound / one.regret:.1%} |")
    text = PAGE.read_text("utf-8")
    for mark, lines in ("sets", sets), ("open", opens):
        table = "\n".join((f"<!-- {mark} -->", "", *lines, "", "<!-- end -->"))
        text = re.sub(rf"<!-- {mark} -->.*?<!-- end -->", table, text, count=1, flags=re.DOTALL)
    return text


@click.command(help=__doc__)
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option("--seconds", default=300.0)
@click.option("--claim", metavar="FILE")
def main(names: tuple[str, ...], seconds: float, claim: str | None) -> None:
    records = planned()
    if unknown := {*names} - {*records, *SETS}:
        raise click.UsageError(f"there is no {min(unknown)}")
    for record in [one for one in records.values() if {one.name, one.set} & {*names}]:
        if claim:
            found = check_claim(record.name, claim)
            record = offered(record, found.edges, found.lower_bound or 0)
            record = replace(record, checked=record.checked or found.lower_bound == record.regret)
        else:
            record = bettered(record, seconds)
        print(record, flush=True)
        records[record.name] = record
        save(list(records.values()))
    PAGE.write_text(page(), "utf-8")


if __name__ == "__main__":
    main()
