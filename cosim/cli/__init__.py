"""The `coldloop` command. Each command loads what it needs when it runs, so help is quick."""

import gc
import os
import signal
import sys
from importlib import import_module
from typing import Annotated

import typer

from cosim.cli import (
    batch_commands,
    cache_command,
    file_commands,
    ports_command,
    run_commands,
    verify_command,
)
from cosim.errors import InputError, RunError

_STEPPING = ("run", "compare", "replay", "verify", "sweep", "fleet", "year")
_HELP = {"-h", "--help"}

app = typer.Typer(
    help="A test bench and controller suite for supermarket refrigeration.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": sorted(_HELP, key=len)},
)
for _command in (
    run_commands.run,
    run_commands.compare,
    run_commands.replay,
    verify_command.verify,
    batch_commands.year,
    batch_commands.sweep,
    batch_commands.fleet,
    file_commands.fmu,
    cache_command.cache,
    ports_command.ports,
    file_commands.init,
    file_commands.prices,
):
    app.command()(_command)
app.command("import")(file_commands.import_)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"coldloop {version('coldloop')}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Runs before every command."""
    if context.obj and context.invoked_subcommand in _STEPPING and not _HELP & set(sys.argv):
        # This process is new and holds nothing of a user's, so its workers may be copies of it.
        from cosim.running.isolation import child, process

        os.environ.update(child.environment())
        import_module(child.PRELOADED)
        process.warm_up(as_copy=True)


def command() -> int:
    """`main`, as the whole of a process."""
    gc.set_threshold(100_000)  # Imports make many objects and little garbage.
    status = main(is_command=True)
    gc.freeze()  # The last collection would take a tenth of a second, and free nothing of use.
    return status


def main(arguments: list[str] | None = None, *, is_command: bool = False) -> int:
    """Exit status: 0 done, 1 the run or the verification failed, 2 bad input."""
    # Termination then unwinds like Ctrl-C, and every scratch folder is removed on the way.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    try:
        app(arguments, prog_name="coldloop", obj=is_command)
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
