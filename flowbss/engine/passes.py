"""Running a graph that has Survey nodes: a pass over the recording for each generation of them, then the
rendering pass.

Sources and Survey nodes last for the whole run. Any other node that has run is replaced by a fresh instance.
Formats are negotiated anew before each pass, since a survey may have changed them.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple

from flowbss.engine.checking import Checked
from flowbss.engine.footprint import require_memory
from flowbss.engine.negotiation import negotiated
from flowbss.engine.node import Source, Survey
from flowbss.engine.scheduler import PACKET, Progress, Scheduler, used_feeds
from flowbss.errors import saying_once

SURVEY_COST = 0.1  # the time that a survey pass takes, as a share of the rendering pass's


class Pass(NamedTuple):
    nodes: set[str]
    surveying: set[str]
    """The Survey nodes that look at the recording in it. The rendering pass has none."""


def plan_passes(running: Sequence[Checked], concluded: Collection[str]) -> Iterator[Pass]:
    """The passes that are left, in order. `running` has each step after those that feed it."""
    generation: dict[str, int] = {}  # how many surveys must conclude in turn before it can give output
    surveys: dict[int, set[str]] = {}
    for each in running:
        name = each.step.name
        generation[name] = max((generation.get(feeder, 0) for feeder in _feeders(each, True)), default=0)
        if isinstance(each.node, Survey) and each.node.curious and name not in concluded:
            surveys.setdefault(generation[name], set()).add(name)
            generation[name] += 1
    for _, surveying in sorted(surveys.items()):
        yield Pass(_with_upstream(running, surveying, surveying), surveying)
    feeding = {feeder for each in running for feeder in _feeders(each, True)}
    ends = {each.step.name for each in running if not isinstance(each.node, Survey)} - feeding
    yield Pass(_with_upstream(running, ends, set()), set())


def _feeders(checked: Checked, surveying: bool) -> set[str]:
    return {port.step for port in used_feeds(checked, surveying).values()}


def _with_upstream(running: Sequence[Checked], ends: set[str], surveying: set[str]) -> set[str]:
    needed = set(ends)
    for each in reversed(running):
        if each.step.name in needed:
            needed |= _feeders(each, each.step.name in surveying)
    return needed & {each.step.name for each in running}  # an optional input may be linked to an idle node


def _part(progress: Progress | None, start: float, end: float) -> Progress | None:
    """Maps one pass onto its part of the whole, which is still measured in the recording's seconds."""
    if progress is None:
        return None
    return lambda done, total: progress(
        start * (total or 0) + (end - start) * min(done, total or done), total
    )


class MultipassScheduler(Scheduler):
    """Before the run, `stages` has stand-in formats. After it, it has the nodes that ran in any pass, and
    their `busy` covers all passes."""

    def __init__(
        self, steps: list[Checked], order: list[str], survey: str, said: Collection[str] = ()
    ) -> None:
        """`survey` is the name of a Survey node, for messages. It is empty if all are dispensable."""
        self._checked, self._order = steps, order
        self._said = set(said)
        self._concluded: set[str] = set()
        self._surveyed: set[str] = set()
        """The nodes that have run in a survey pass."""
        for each in steps:
            if isinstance(each.node, Source):
                each.node.surveyed_by = survey
        with saying_once(self._said):
            self._negotiation = negotiated(steps)
        super().__init__(self._negotiation.running, self._negotiation.formats, order)

    def run(self, progress: Progress | None = None, packet: int = PACKET) -> dict[str, Any]:
        with saying_once(self._said), ExitStack() as closing:
            for stage in self.stages.values():
                stage.call(stage.node.flowbss_reserve, closing)
            for stage in self._sources:
                closing.callback(stage.close)
                stage.open()
            done = 0.0
            while True:
                due, *later = self._passes_left()
                if not later:
                    return self._render(due, _part(progress, done, 1), packet)
                start, done = done, done + (1 - done) * SURVEY_COST / (SURVEY_COST * len(later) + 1)
                self._survey(due, _part(progress, start, done), packet)

    def _passes_left(self) -> list[Pass]:
        """Refuses the run if any of them would not fit the memory. The first is checked as it opens."""
        self._negotiation = negotiated(self._checked)
        passes = list(plan_passes(self._negotiation.running, self._concluded))
        for each in passes[1:]:
            require_memory(list(self._scheduler(each).stages.values()))
        return passes

    def _scheduler(self, due: Pass) -> Scheduler:
        steps = [each for each in self._negotiation.running if each.step.name in due.nodes]
        return Scheduler(steps, self._negotiation.formats, self._order, due.surveying)

    def _survey(self, due: Pass, progress: Progress | None, packet: int) -> None:
        scheduler = self._scheduler(due)
        for watcher in self.before_surveys:
            watcher(list(scheduler.stages.values()))
        with scheduler.reopened():
            scheduler.stream(progress, packet)
        self._concluded |= due.surveying
        self._surveyed |= due.nodes
        for each in self._checked:
            if stage := scheduler.stages.get(each.step.name):
                if not isinstance(each.node, Source | Survey):
                    each.renew()
                kept = self.stages.setdefault(stage.name, stage)
                kept.node = each.node  # a spent instance may hold much memory
                kept.busy += stage.busy if kept is not stage else 0

    def _render(self, due: Pass, progress: Progress | None, packet: int) -> dict[str, Any]:
        scheduler = self._scheduler(due)
        for name in due.nodes & self.stages.keys():
            scheduler.stages[name].busy += self.stages[name].busy
        # A survey may have changed the route, so that some nodes which were to run do not.
        steps = [each.step for each in self._checked if each.step.name in due.nodes | self._surveyed]
        self.stages = {step.name: scheduler.stages.get(step.name) or self.stages[step.name] for step in steps}
        self.steps = sorted(steps, key=lambda step: self._order.index(step.name))
        for watcher in self.before_rendering:
            watcher(list(scheduler.stages.values()))
        lasting = {name for name, stage in self.stages.items() if isinstance(stage.node, Source | Survey)}
        with scheduler.reopened():
            scheduler.stream(progress, packet)
            return self.finish(due.nodes | lasting)
