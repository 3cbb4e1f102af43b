"""``rstp compile``."""

import logging

import click

from rstp.errors import RstpError


@click.command("compile")
@click.option("--quiet", is_flag=True, help="Show no progress bar.")
def compile_kernels(quiet: bool) -> None:
    """Build every kernel now, so that no later command has to."""
    from rstp.api.compiling import compile_all
    from rstp.graph import cache

    if not cache.is_writable():
        raise RstpError(f"cannot write to {cache.root()}: set NUMBA_CACHE_DIR to another folder")
    logging.getLogger("rstp").setLevel(logging.ERROR)  # the notice would break the bar
    compile_all(progress=not quiet, in_parallel=True)
    cache.remove_unused()
    click.echo(f"All kernels are compiled. The cache is {cache.root()}")
