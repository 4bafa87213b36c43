"""Filling page.html in."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from string import Template

from flowbss import __version__
from flowbss.engine import reference
from flowbss.engine.faults import find
from flowbss.engine.node import Survey
from flowbss.engine.parameters import declared
from flowbss.engine.scheduler import Scheduler
from flowbss.engine.stage import Stage
from flowbss.engine.wiring import Step
from flowbss.io.spool import is_pipe
from flowbss.report.diagram import diagram, share_text, value_text
from flowbss.report.markup import Markup, asset, join, tag
from flowbss.report.notes import Note
from flowbss.report.pictures import RANGE, colour_bar
from flowbss.report.player import Player, duration_text
from flowbss.report.shell import quoted
from flowbss.report.tracks import Tracks


def _counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


def _notes(notes: Sequence[Note]) -> Iterator[Markup]:
    for text, warning in sorted(notes, key=lambda note: not note.warning):
        yield tag("li", tag("b", "Warning: ") if warning else "", text, class_="warning" if warning else None)
    if not any(note.warning for note in notes):
        yield tag("li", "No warnings.")


def _parameters(step: Step, stage: Stage) -> Iterator[Markup]:
    for name, _, default, meaning in reference.parameter_rows(step.type):
        key, inherits = find(name, step.stated), declared(step.type)[name].inherits
        if inherits:
            default = f"{getattr(stage.queues[0].format, inherits):g}, as upstream"
        yield tag("dt", f"{name} ", tag("b", value_text(step.stated[key].value)) if key else default)
        yield tag("dd", meaning)


def _node(step: Step, stage: Stage, share: float, most: float) -> Markup:
    summary = tag(
        "summary",
        tag("span", step.name, class_="name"),
        tag("span", tag("span", style=f"width:{share / most:.1%}"), class_="meter", aria_hidden="true"),
        tag("span", share_text(share), class_="share"),
    )
    about = tag(
        "p", tag("b", step.type.__name__), f", {stage.busy:.3f} s. ", reference.summary(step.type).strip()
    )
    return tag("details", summary, about, tag("dl", *_parameters(step, stage)), data_node=step.name)


def page(
    graph: str,
    scheduler: Scheduler,
    tracks: Tracks,
    notes: Sequence[Note],
    command: Sequence[str],
    seconds: float,
) -> str:
    """`seconds` is how long the run took."""
    steps, stages, player, recording = scheduler.steps, scheduler.stages, Player(tracks), tracks.recording
    busy = sum(stage.busy for stage in stages.values()) or 1
    shares = {name: stage.busy / busy for name, stage in stages.items()}
    paths = [path for stage in stages.values() for path in stage.node.files_read]
    read = [path.name for stage in stages.values() if not stage.queues for path in stage.node.files_read]
    piped = scheduler.live or any(path == Path("/dev/stdin") or is_pipe(path) for path in paths)
    surveyed = any(isinstance(stage.node, Survey) for stage in stages.values())
    turns, overlap = player.turns()
    facts = [
        duration_text(player.seconds),
        f"{_counted(recording.channels, 'channel')} at {recording.rate / 1000:g} kHz",
        _counted(len(player.sources), "source"),
        f"graph {graph}",
    ]
    fields = {
        "title": " + ".join(read if len(read) < 4 else [read[0], f"{len(read) - 1} more"])
        or recording.origin,
        "facts": join(tag("li", fact) for fact in facts),
        "notes": join(_notes(notes)),
        "seconds": f"{player.seconds:.6f}",
        "columns": max(
            (round(player.seconds / t.spectrogram.column_seconds) for t in player.shown), default=1
        ),
        "tracks": player.spectrograms(),
        "colour_bar": Markup(colour_bar()),
        "range": RANGE,
        "turns": turns,
        "overlap": overlap,
        "directions": player.directions(),
        "diagram": diagram(graph, steps, shares),
        "nodes": join(
            _node(step, stages[step.name], shares[step.name], max(shares.values()) or 1)
            for step in sorted(steps, key=lambda step: -shares[step.name])
        ),
        "took": duration_text(seconds),
        "passes": " A node's time covers all passes over the recording." * surveyed,
        "command": Markup(" ".join(tag("span", quoted(word)) for word in command)),
        "folder": Path.cwd(),
        "live": " It reads a device or a pipe, so the sound has to come again." * piped,
        "version": __version__,
        "style": join(map(asset, ["player.css", "page.css"])),
        "script": join(map(asset, ["player.js", "page.js"])),
    }
    return Template(asset("page.html")).substitute({name: join([value]) for name, value in fields.items()})
