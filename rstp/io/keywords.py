"""A refusal names flags. A caller from Python is also told which keywords those are."""

import functools
import re
from collections.abc import Callable
from dataclasses import fields
from typing import ParamSpec, TypeVar

from rstp.errors import InputError
from rstp.io.options import Options

Arguments = ParamSpec("Arguments")
Network = TypeVar("Network")
_KEYWORDS = {
    f"--{own.name.replace('_', '-')}": f"{own.name}={'True' if own.default is False else '...'}"
    for own in fields(Options)
} | {"--directed": "directed=True", "--undirected": "directed=False", "--oneway": "oneway=..."}


def naming_keywords(read: Callable[Arguments, Network]) -> Callable[Arguments, Network]:
    @functools.wraps(read)
    def reading(*arguments: Arguments.args, **options: Arguments.kwargs) -> Network:
        try:
            return read(*arguments, **options)
        except InputError as error:
            flags = dict.fromkeys(re.findall(r"--[a-z-]+", error.args[0]))
            error.keywords = [_KEYWORDS[flag] for flag in flags if flag in _KEYWORDS]
            raise

    return reading
