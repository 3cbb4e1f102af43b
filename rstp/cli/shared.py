"""Options and output that several commands share."""

import itertools
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from rstp.errors import InputError


class Fraction(click.ParamType):
    """0.05, or 5%."""

    name = "fraction"

    def convert(self, value: Any, param: Any, ctx: Any) -> float:
        text = str(value)
        try:
            return float(f"{text[:-1]}e-2" if text.endswith("%") else text)
        except ValueError:
            self.fail(f"{value!r} is not a fraction such as 0.05 or 5%", param, ctx)


_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " "}
_READING = [
    click.option("--source", metavar="COLUMN", help="Column of each link's first end."),
    click.option("--target", metavar="COLUMN", help="Column of each link's second end."),
    click.option("--lower", metavar="COLUMN", help="Column of the least costs."),
    click.option("--upper", metavar="COLUMN", help="Column of the greatest costs."),
    click.option("--value", metavar="COLUMN", help="Column of measurements or single weights."),
    click.option(
        "--quantiles", type=Fraction(), nargs=2, metavar="LOW HIGH", help="Of each link's values."
    ),
    click.option("--spread", type=Fraction(), help="Widen each weight by this much, such as 10%."),
    click.option(
        "--factors", type=float, nargs=2, metavar="LOW HIGH", help="Multiply each weight by these."
    ),
    click.option("--distance", is_flag=True, help="Take the weights from the coordinates."),
    click.option(
        "--times", metavar="COLUMN", help="Multiply the costs by this column, or by distance:m."
    ),
    click.option("--snap", metavar="D", help="Join lines that come this near, such as 5m."),
    click.option("--join-crossings", is_flag=True, help="Join lines wherever they cross."),
    click.option("--largest-component", is_flag=True, help="Leave out the smaller pieces."),
    click.option("--maximize", is_flag=True, help="Larger values are better."),
    click.option("--keep-zeros", is_flag=True, help="Take a zero as a cost."),
    click.option("--deviation", metavar="COLUMN", help="Column of each value's deviation."),
    click.option("--sigmas", type=float, help="Deviations each way.  [default: 1]"),
    click.option("--missing", type=float, help="The number that marks a lost reading."),
    click.option("--upper-matrix", metavar="FILE", help="The upper costs, if FILE is a matrix."),
    click.option("--nodes", metavar="FILE", help="The nodes' coordinates: name, x, y."),
    click.option("--x", metavar="COLUMN", help="Column of each site's x or longitude."),
    click.option("--y", metavar="COLUMN", help="Column of each site's y or latitude."),
    click.option("--name", metavar="COLUMN", help="Column of each site's name."),
    click.option("--crs", metavar="SYSTEM", help="Of the coordinates: EPSG:4326, say, or planar."),
    click.option("--zone", metavar="COLUMN", help="Column of each site's UTM zone or EPSG code."),
    click.option("--skip-unplaced", is_flag=True, help="Leave out the sites without a place."),
    click.option("--format", metavar="NAME", help="links, sites, matrix, or a format such as csv."),
    click.option("--merge", is_flag=True, help="Join all edges between two nodes into one."),
    click.option("--encoding", help="Text encoding, such as cp1250."),
    click.option(
        "--separator",
        callback=lambda _, __, value: _SEPARATORS.get(value, value),
        help="One character, or tab or space.",
    ),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    click.option("--sheet", help="Sheet of a workbook."),
    click.option("--layer", help="Layer of a GeoPackage or of a zip archive."),
]

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
plot_option = click.option("--plot", metavar="FILE", help="Draw it: .png, .svg or .pdf.")
rival_option = click.option("--no-rival", is_flag=True, help="Draw the tree alone, in one colour.")


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """The flags that become keywords of ``rstp.read``."""
    for option in reversed(_READING):
        command = option(command)
    return command


def constraint_options(command: Callable[..., Any]) -> Callable[..., Any]:
    command = click.option("--forbid", metavar="FILE", help="Links that no tree may have.")(command)
    return click.option("--require", metavar="FILE", help="Links that every tree has.")(command)


components_option = click.option(
    "--each-component", is_flag=True, help="Take a disconnected network: a tree for each piece."
)


def search_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in (
        click.option("--quiet", is_flag=True, help="Show no progress."),
        click.option("--threads", type=int, help="Threads for csm and local.  [default: 1]"),
        click.option(
            "--gap", type=Fraction(), default=0.0, help="Stop this near optimal: 1%, say."
        ),
    ):
        command = option(command)
    return command


def load(file: str, each_component: bool, reading: dict[str, Any]) -> Any:
    from rstp.instance import Disconnected, Instance
    from rstp.io.reading import read, read_network

    network = read_network(file, **reading) if each_component else read(file, **reading)
    return network if isinstance(network, Instance) else Disconnected(network)


def constraints(
    network: Any, require: str | None, forbid: str | None, reading: dict[str, Any]
) -> dict[str, Any]:
    """The keywords ``required`` and ``forbidden``."""
    from rstp.io.trees import read_links, read_tree

    encoding = reading["encoding"]
    banned = read_links(forbid, network, encoding) if forbid else []
    needed = read_tree(require, network, encoding, forbidden=banned) if require else []
    return {"required": needed, "forbidden": banned}


def inputs(reading: dict[str, Any], *files: str | None) -> list[str | None]:
    return [*files, reading["upper_matrix"], reading["nodes"]]


def check_mappable(network: Any, out: str | None) -> None:
    if (name := (out or "").lower().removesuffix(".gz")).endswith((".geojson", ".gpkg")):
        from rstp.io import maps

        maps.check_mappable(network, name.endswith(".gpkg"))


def check_outputs(
    inputs: Sequence[str | None], out: str | None, plot: str | None = None, *others: str | None
) -> None:
    """Refuse before the work, rather than fail after it or overwrite an input or another output."""
    if out:
        from rstp.io.writing import writer_for

        writer_for(out)
    if plot and Path(plot).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"cannot tell the format of {plot}: end it in .png, .svg or .pdf")
    outputs = [path for path in (out, plot, *others) if path]
    for path in outputs:
        check_writable(inputs, path)
    for first, second in itertools.combinations(outputs, 2):
        if _is_same(first, second):
            raise InputError(f"{second} cannot hold two outputs: choose another name")


def _is_same(first: str, second: str) -> bool:
    """Names that differ only in case count as one, as they do on Windows and macOS."""
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    return os.path.realpath(first).lower() == os.path.realpath(second).lower()


def check_writable(inputs: Sequence[str | None], path: str) -> None:
    folder = Path(path).parent
    if Path(path).is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"cannot write {path}: it must be a file in a writable folder")
    if any(
        os.path.exists(name) and os.path.exists(path) and os.path.samefile(name, path)
        for name in filter(None, inputs)
    ):
        raise InputError(f"{path} is also the input: choose another name")
