"""The ``rstp`` command. Each subcommand imports what it needs only when it runs."""

import atexit
import gc
import os
import sys
from typing import Any

import click

import rstp
from rstp.cli.compiling import compile_kernels
from rstp.cli.experiments import bench, report
from rstp.cli.library import claim, library
from rstp.cli.networks import evaluate, export, generate, inspect
from rstp.cli.planning import backtest, explain
from rstp.cli.routing import route
from rstp.cli.solving import solve
from rstp.cli.verifying import verify


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        """Turn each expected failure into a message and an exit status."""
        try:
            return super().invoke(ctx)
        except rstp.InputError as error:
            status, message = 2, error.args[0]  # without Python's keywords
        except rstp.RstpError as error:
            status, message = 1, str(error)
        except KeyboardInterrupt:
            status, message = 130, "interrupted"
        except MemoryError:
            status, message = 1, "out of memory"
        except BrokenPipeError:  # the reader has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(141)
        except OSError as error:
            status, message = 1, str(error)
        click.echo(f"rstp: {message}", err=True)
        ctx.exit(status)


@click.group(
    cls=_Commands,
    commands=[
        solve,
        route,
        verify,
        explain,
        evaluate,
        backtest,
        inspect,
        generate,
        export,
        bench,
        report,
        library,
        claim,
        compile_kernels,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(rstp.__version__, prog_name="rstp")
def main() -> None:
    """Find the spanning tree or the route of least regret, for costs that lie in intervals."""
    gc.set_threshold(100_000)  # loading Numba makes many objects and little garbage
    atexit.register(gc.freeze)
    if hasattr(sys.stdout, "reconfigure"):  # a label must not crash a narrow terminal encoding
        sys.stdout.reconfigure(errors="backslashreplace")
