"""The command line. Commands import the engine when they run, so that `--help` is instant."""

import atexit
import gc
import logging
import signal
import sys
import warnings
from contextlib import suppress
from typing import Annotated, NoReturn

import typer

from flowbss import __version__
from flowbss.allocator import reuse_freed_memory
from flowbss.cli import (
    arrays,
    batch,
    check,
    declip,
    demo,
    devices,
    graphs,
    import_network,
    isolate,
    live,
    nodes,
    run,
    score,
    separate,
    studio,
)
from flowbss.cli.streams import forgiving_streams
from flowbss.errors import COMPILING, FlowbssError, FlowbssWarning, InputError

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for name, command, summary in (  # the everyday ones first
    ("isolate", isolate.isolate, "Give each person in a conversation a file."),
    ("studio", studio.studio, "Listen, edit graphs and record, in a browser."),
    ("demo", demo.demo, "Isolate the people in the embedded example."),
    ("live", live.live, "Separate a microphone as people speak."),
    ("separate", separate.separate, "Split a recording into a known number of sources."),
    ("batch", batch.batch, "Separate or isolate many recordings."),
    ("declip", declip.declip, "Repair a clipped recording."),
    ("score", score.score, "Measure separated sources against the true ones."),
    ("devices", devices.devices, "List the sound devices."),
    ("arrays", arrays.arrays, "List the known microphone arrays, or show one."),
    ("run", run.run, "Run a graph, or a HARK network."),
    ("check", check.check, "Report every fault in a graph or a HARK network."),
    ("import", import_network.import_network, "Turn a HARK network into a graph to edit."),
    ("graphs", graphs.graphs, "List the shipped graphs, print one, or draw one."),
    ("nodes", nodes.nodes, "List the node types, or describe one."),
):
    app.command(name, short_help=summary)(command)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr)  # looked up now, since a progress bar stands in for it


_NOTES = _Notes()


def _show_version(asked: bool) -> None:
    if asked:
        print(f"flowbss {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Separate overlapping sounds that were recorded with a few microphones. Start with: flowbss demo"""


def main() -> None:
    # Imports make many objects and no garbage; looking through them costs a fifth of a short command.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    reuse_freed_memory()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # to clean up as after Ctrl-C
    for logger in (logging.getLogger("flowbss"), COMPILING):
        logger.addHandler(_NOTES)
        logger.setLevel(logging.INFO)
    with warnings.catch_warnings():
        warnings.simplefilter("default", FlowbssWarning)
        warnings.showwarning = lambda message, *_, **__: print(f"Warning: {message}", file=sys.stderr)
        try:
            with forgiving_streams():
                app(prog_name="flowbss")
        except FlowbssError as error:
            _fail(str(error), 2 if isinstance(error, InputError) else 1)
        except MemoryError:
            _fail(
                "There is not enough memory. Close other programs, or use fewer channels or shorter windows."
            )
        except BrokenPipeError:
            sys.exit(1)  # whoever was reading has seen enough
        except OSError as error:
            _fail(f"{error.filename or 'flowbss'}: {error.strerror or error}.")
        except KeyboardInterrupt:
            sys.exit(130)


def _fail(message: str, status: int = 1) -> NoReturn:
    with suppress(OSError):
        print(message, file=sys.stderr)
    sys.exit(status)
