"""What a node declares, and the calls that the scheduler makes on it."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path
from typing import Any, ClassVar, Literal

from flowbss.engine.formats import Format
from flowbss.engine.parameters import REQUIRED, declared
from flowbss.errors import InputError


class Node:
    """A step in a graph. Declare `inputs`, `outputs` and parameters, and write `process`.

    Life: `negotiate`, `open`, `process` for each packet, `flush`, `finish`, and always `close`.
    Formats and blocks come in the order of `inputs`; a node with several outputs returns tuples.
    An output whose format is None is idle: it gets no blocks, and the nodes that need it do not run.
    """

    # Other people's subclasses may use any name that is not here, so a new member's name starts `flowbss_`.

    inputs: ClassVar[Mapping[str, type[Format]]] = {}
    outputs: ClassVar[Mapping[str, type[Format]]] = {}

    optional: ClassVar[frozenset[str]] = frozenset()
    """Inputs that may be unlinked or idle. Their formats and blocks are then left out of the calls."""

    unaligned: ClassVar[frozenset[str]] = frozenset()
    """Inputs that the others never wait for. Their block is whatever has arrived, which may be nothing."""

    flowbss_awaited: ClassVar[frozenset[str]] = frozenset()
    """Unaligned inputs that it gets in full before `flush`, if need be beside empty blocks of the others."""

    files_read: Sequence[Path] = ()
    files_written: Sequence[Path] = ()
    """Set in `negotiate`, so that a graph that would overwrite its own input is refused."""

    flowbss_prints = False
    """Set it in `negotiate` if it writes data to standard output. Commands then print to standard error."""

    expected_duration: float | None = None
    """In seconds, by the recording's header. A source sets it in `negotiate`; other nodes find it set."""

    pace: Literal["file", "pipe", "device"] = "file"
    """Set like `expected_duration`. A pipe's sound comes only once; a device's will not wait either."""

    flowbss_recording = ""
    """Set like `expected_duration`: a short name, such as the file's stem. Empty while a graph is checked."""

    flowbss_start: Fraction | None = None
    """Set like `expected_duration`: the time code of the first sample, in seconds since midnight."""

    flowbss_cut: Fraction | None = None
    """Set it in `negotiate` if the output ends after so many seconds, though the input goes on."""

    flowbss_synchronises: ClassVar[bool] = False
    """Whether it lines up separate recorders. Only then does a source join files of any rate and length."""

    input_formats: Sequence[Format] = ()
    input_delay = 0.0
    """How far the inputs may lag behind the sources, in seconds. The scheduler sets both before `open`."""

    duration: float | None = None
    """The stream's length in seconds. The scheduler sets it as soon as the sources have ended."""

    flowbss_held_bytes: float = 0
    flowbss_working_bytes: float = 0
    """The memory that it keeps, and what one call takes on top. Set them in `negotiate` if they are large."""

    flowbss_changed_nothing = False
    """True after a pass in which its one output was exactly its one input. Later passes then go past it."""

    flowbss_window: float = 0
    """The seconds of its inputs that it keeps and solves at once. The engine counts their memory."""

    flowbss_in_background: ClassVar[bool] = False
    """Whether `process` may run on another thread, a window behind. It must then warn of nothing."""

    def __init_subclass__(cls, **options: Any) -> None:
        """A faulty declaration is refused where it is written, and not in the middle of some graph."""
        super().__init_subclass__(**options)
        if "__init__" in vars(cls):
            raise InputError(f"{cls.__name__} should have no __init__; set up its state in open")
        for side, ports in (("inputs", cls.inputs), ("outputs", cls.outputs)):
            if not isinstance(ports, Mapping) or not all(map(_is_port, ports, ports.values())):
                raise InputError(
                    f"{cls.__name__}.{side} should map each port's name to SampleFormat or SpectrumFormat, "
                    f"but is {ports!r}"
                )
        declared(cls)

    def __init__(self, **values: Any) -> None:
        kind = type(self).__name__
        if not self.inputs and not isinstance(self, Source):
            raise InputError(f'{kind} declares no inputs; add inputs = {{"INPUT": SampleFormat}} or the like')
        only_looks = isinstance(self, Survey) and not self.outputs
        if self.inputs and not only_looks and not hasattr(self, "process"):
            raise InputError(f"{kind} needs a method process, which takes one block for each input")
        for name, each in declared(type(self)).items():
            if name in values:
                setattr(self, name, values[name])
            elif each.default is not REQUIRED:
                try:
                    setattr(self, name, each.usual)
                except ValueError as error:
                    raise InputError(f"The default of {kind}.{name} {error}") from None

    def negotiate(self, *formats: Any, **_: Any) -> Any:
        """Give the output's format, or raise InputError. It may be called again, so start nothing."""
        if len(self.outputs) > 1:
            return (formats[0],) * len(self.outputs)
        return formats[0] if self.outputs else None

    def latency(self) -> float:
        """None."""
        return 0.0

    def flowbss_reserve(self, closing: ExitStack) -> None:
        """Called before the first pass of a run that has several, while formats are still stand-ins.

        Refuse now what `open` would refuse, and hold until `closing` ends what must stay free for it.
        """

    def open(self) -> None:
        """Acquire what the run needs. Heavy imports belong here."""

    process: Callable[..., Any]
    """Take one read-only block for each input, all of the same span. Give a new block, or None for now."""

    def flush(self) -> Any:
        """The inputs have ended: give whatever was held back. If that is much, give an iterator of blocks."""

    def finish(self) -> Any:
        """Every node has flushed without fault. Gives the node's entry in the run's results."""

    def close(self) -> None:
        """Release everything, and undo what is unfinished. Called even if `open` failed."""


def _is_port(name: object, kind: object) -> bool:
    named = isinstance(name, str) and re.fullmatch(r"\w+", name) is not None
    return named and isinstance(kind, type) and issubclass(kind, Format)


class Source(Node):
    """A node with no inputs and one output. The scheduler reads from it."""

    surveyed_by = ""
    """The name of a Survey node, if the graph has one. It is set before `negotiate`, which must then refuse
    a stream that cannot be read again. The source is opened once, and rewound before each pass."""

    synchronised = False
    """Whether the graph has a node that lines up separate recorders. It is set before `negotiate`."""

    def read(self, items: int) -> Any:
        """Up to `items` more items, or None at the end."""
        raise NotImplementedError

    def rewind(self) -> None:
        """Make the next `read` start from the beginning."""
        raise NotImplementedError

    def stop(self) -> None:
        """Make a live stream end soon. A signal handler may call this."""


class Survey(Node):
    """A node that looks at the whole recording before it gives any output. One instance serves a whole run.

    In a pass of its own it gets `begin_survey`, `survey` for each packet, and `conclude`. Until then
    `negotiate` gives a stand-in for what it cannot know, such as the number of channels. Formats are then
    negotiated again, and in each later pass that needs its output it gets `open`, `process`, `flush` and
    `close`. So `negotiate`, `open` and `close` must leave its findings alone. `finish` comes at the very end.
    """

    survey_only: ClassVar[frozenset[str]] = frozenset()
    """Inputs that later passes leave out of `process`, though not out of `negotiate`."""

    dispensable: ClassVar[bool] = False
    """Whether it can run without its survey, as it must on a live stream."""

    @property
    def curious(self) -> bool:
        """False if the formats that it was given leave nothing to look for, which may save a pass."""
        return True

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls.inputs and not set(cls.inputs) - cls.survey_only - cls.unaligned:
            raise InputError(
                f"{cls.__name__} needs an aligned input that is not survey_only, to keep time by"
            )

    def begin_survey(self) -> None:
        """Set up the summaries. Heavy imports belong here."""

    survey: Callable[..., None]
    """Take one read-only block for each input, all of the same span, and keep only a summary of them."""

    def conclude(self) -> None:
        """The inputs have ended. Raise InputError if the recording is of no use."""


def needs_whole_recording(survey: str, live: str) -> InputError:
    """The refusal of something `live` by a graph whose Survey node is called `survey`."""
    return InputError(
        f"This graph cannot run on {live}: its node {survey} looks at the whole recording before it gives "
        "any result. Record to a file first and run the graph on that, or use the graph live."
    )
