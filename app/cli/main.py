"""The `apnp` command. Each subcommand imports only what it needs."""

import os
import sys
from importlib.metadata import version
from typing import Annotated, Any

import typer

from app.cli import check, follow, routes, services, solve, stations
from app.cli.terminal import printable

cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
cli.command()(services.serve)
cli.command()(solve.solve)
cli.command()(check.check)
cli.command()(stations.stations)
cli.command(cls=stations.StationCommand)(stations.station)
cli.command(cls=stations.StationCommand)(stations.board)
cli.command()(routes.routes)
cli.command()(routes.runs)
cli.command()(routes.network)
cli.command(context_settings=follow.CONTEXT_SETTINGS)(follow.follow)
cli.command()(services.api)
cli.command()(services.worker)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"apnp {version('apnp')}")
        raise typer.Exit


@cli.callback()
def apnp(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    """All pairs non-decreasing paths, and earliest arrivals."""


def main() -> None:
    # Keeps a folder named `app` in the working directory from shadowing ours in child processes.
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        cli(prog_name="apnp")
    except Exception as error:
        from app.cli.advice import in_command_terms
        from solver.runtime.errors import InputError, UnknownNameError
        from worker.runtime.errors import ServiceError

        if not isinstance(error, InputError | UnknownNameError | ServiceError | OSError):
            raise
        text = in_command_terms(error, _flags_in_use()) if isinstance(error, InputError) else str(error)
        sys.exit(f"apnp: {printable(text, lines=True)}")


def _flags_in_use() -> list[str]:
    """Those of the subcommand that was run."""
    group: Any = typer.main.get_command(cli)
    command = next((group.commands[word] for word in sys.argv[1:] if word in group.commands), group)
    return [flag for parameter in command.params for flag in parameter.opts]


if __name__ == "__main__":
    main()
