"""One path for every input: raw columns, then their meaning, then the edges."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any

from rstp.edgelist import EdgeList
from rstp.errors import InputError, unknown
from rstp.instance import Instance
from rstp.io.building.builder import Builder
from rstp.io.building.coordinates import node_coordinates
from rstp.io.formats import read_format
from rstp.io.formats.matrix import from_matrices
from rstp.io.formats.objects import read_object
from rstp.io.meaning import interpret
from rstp.io.options import Options
from rstp.io.raw import Raw
from rstp.io.source import is_file, name_of, read_bytes


def read(file: Any, **options: Any) -> Instance:
    """Read a network from a path, an open file, ``-`` for standard input, or a Python object.

    A file's format is told by its content. An object may be a list of tuples, a dataframe, a graph
    or matrices. ``docs/input.md`` lists the formats, and the options, which are the command line's
    flags. ``instance.reading`` says how the input was understood.
    """
    edges = read_edges(file, **options)
    with blaming(file):
        try:
            return Instance(edges)
        except InputError as error:
            advice = "--each-component" if is_file(file) else "rstp.read_components"
            raise InputError(f"{error}. Solve each alone with {advice}") from None


def read_components(file: Any, **options: Any) -> list[Instance]:
    """Like ``read``, for a network that may be disconnected: one instance a component."""
    return [Instance(part) for part, _ in read_edges(file, **options).components()]


def read_edges(file: Any, **options: Any) -> EdgeList:
    settings = checked_options(options)
    with blaming(file):
        raw = read_raw(file, settings)
        if settings.upper_matrix is not None:
            with blaming(settings.upper_matrix):
                upper = read_raw(settings.upper_matrix, settings)
            if not raw.matrix or not upper.matrix:
                raise InputError("--upper-matrix needs two matrices: the lower costs and the upper")
            raw = from_matrices(raw.format, [raw.matrix, upper.matrix], raw.separator)
        if not len(raw) and not raw.nodes:
            raise InputError("the network is empty: it has no nodes and no edges")
        own = settings if len(raw) else Options()
        edges = Builder(raw, interpret(raw, own), own, name_of(file)).edges()
    if settings.nodes is None:
        return edges
    with blaming(settings.nodes):
        raw = read_raw(settings.nodes, Options(encoding=settings.encoding), need_costs=False)
        return replace(edges, positions=node_coordinates(raw, edges.nodes, settings.decimal))


def checked_options(options: dict[str, Any]) -> Options:
    known = [option.name for option in fields(Options)]
    for name in options:
        if name not in known:
            raise unknown("option", name, known)
    return Options(**options)


def read_raw(file: Any, options: Options, need_costs: bool = True) -> Raw:
    if not is_file(file):
        return read_object(file)
    data = read_bytes(file)
    raw = read_format(data, options, name_of(file), need_costs)
    raw.guarded = bool(raw.separator) and data.startswith(codecs.BOM_UTF8)
    return raw


@contextmanager
def blaming(file: Any) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not is_file(file):
            raise
        raise type(error)(f"{name_of(file)}: {error}") from None
