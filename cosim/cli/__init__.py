"""The `coldloop` command. Each command loads what it needs when it runs, so help is quick."""

import signal
import sys
from typing import Annotated

import typer

from cosim.cli import batch_commands, file_commands, ports_command, run_commands, verify_command
from cosim.errors import InputError, RunError

app = typer.Typer(
    help="A test bench and controller suite for supermarket refrigeration.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    run_commands.run,
    run_commands.compare,
    run_commands.replay,
    verify_command.verify,
    batch_commands.sweep,
    batch_commands.fleet,
    file_commands.fmu,
    ports_command.ports,
    file_commands.init,
    file_commands.prices,
):
    app.command()(_command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"coldloop {version('coldloop')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Only here to carry --version."""


def main(arguments: list[str] | None = None) -> int:
    """Exit status: 0 done, 1 the run or the verification failed, 2 bad input."""
    # Termination then unwinds like Ctrl-C, and every scratch folder is removed on the way.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    try:
        app(arguments, prog_name="coldloop")
    except SystemExit as end:
        # Typer turns Ctrl-C into status 130, and keeps the interrupt as the context.
        if end.code != 128 + signal.SIGINT:
            return int(end.code or 0)
        return _fail(_interruption(end), 1)
    except InputError as error:
        return _fail(str(error), 2)
    except RunError as error:
        return _fail(str(error), 1)
    except OSError as error:
        return _fail(f"{error}. Check the path, its permissions and the free disk space.", 1)
    finally:
        signal.signal(signal.SIGTERM, before)
    return 0


def _interruption(error: BaseException | None) -> str:
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return str(error or "") or "Interrupted."


def _fail(message: str, status: int) -> int:
    print(f"coldloop: {message}", file=sys.stderr)
    return status
