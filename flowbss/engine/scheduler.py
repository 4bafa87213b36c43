"""Streaming packets through a checked graph.

One thread sweeps the stages in order after each packet from a source. A packet may hold one frame or
thousands, which is the whole difference between a microphone and a file. In a long file, the slowest nodes
work in the background meanwhile.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from fractions import Fraction
from threading import Semaphore
from typing import Any, cast

from threadpoolctl import threadpool_limits

from flowbss.engine.checking import Checked
from flowbss.engine.footprint import has_ample_memory, require_memory
from flowbss.engine.formats import Format
from flowbss.engine.node import Source, Survey
from flowbss.engine.stage import BypassStage, Outlet, Stage, SurveyStage
from flowbss.engine.wiring import Port
from flowbss.errors import FlowbssError
from flowbss.threads import thread_count

PACKET = 1 << 16  # samples: enough to hide Python's cost, few enough to stay in the cache

Progress = Callable[[float, float | None], None]
"""Is told how many seconds are done, and of how many."""


def used_feeds(checked: Checked, surveying: bool) -> dict[str, Port]:
    """The output that feeds each input. Once a node's survey is over, some of its inputs are not used."""
    step, node = checked.step, checked.node
    unused = node.survey_only if isinstance(node, Survey) and not surveying else frozenset()
    return {
        name: feed[0] for name in step.type.inputs if (feed := step.feeds.get(name)) and name not in unused
    }


def _staged(
    steps: list[Checked], formats: Mapping[Port, Format], surveying: Collection[str], slots: Semaphore | None
) -> dict[str, Stage]:
    outlets = {port: Outlet(str(port), format) for port, format in formats.items()}
    stages: dict[str, Stage] = {}
    for each in steps:
        step, surveys = each.step, each.step.name in surveying
        feeds = used_feeds(each, surveys)
        feeders = {
            name: (stages[port.step], outlets[port]) for name, port in feeds.items() if port in outlets
        }
        ports = [] if surveys else [Port(step.name, *key) for key in step.type.outputs.items()]
        kind = SurveyStage if surveys else BypassStage if each.bypassed else Stage
        stages[step.name] = kind(
            step.name, each.node, [outlets[p] for p in ports if p in outlets], feeders, slots
        )
    return stages


class Scheduler:
    """One pass over the recording. `surveying` names the Survey nodes that look at it in this pass."""

    def __init__(
        self,
        steps: list[Checked],
        formats: Mapping[Port, Format],
        order: list[str],
        surveying: Collection[str] = (),
    ) -> None:
        self.stages = _staged(steps, formats, surveying, None)
        self._may_lag = any(each.node.flowbss_in_background and each.node.pace == "file" for each in steps)
        if self._may_lag and (threads := thread_count()) > 1 and has_ample_memory(list(self.stages.values())):
            self.stages = _staged(steps, formats, surveying, Semaphore(threads))
        self.steps = [each.step for each in sorted(steps, key=lambda each: order.index(each.step.name))]
        """What the graph says of each stage, in the order of its file."""
        self.stopped = False
        self.before_rendering: list[Callable[[list[Stage]], None]] = []
        """Each is given the stages of the pass that makes the results, before `run` opens them."""
        self.before_surveys: list[Callable[[list[Stage]], None]] = []
        """The same, for each pass before that one."""
        self._sources = [stage for stage in self.stages.values() if not stage.queues]
        self._others = [stage for stage in self.stages.values() if stage.queues]

    def run(self, progress: Progress | None = None, packet: int = PACKET) -> dict[str, Any]:
        """Gives what each node's `finish` returned, by node name."""
        for watcher in self.before_rendering:
            watcher(list(self.stages.values()))
        with self.opened():
            self.stream(progress, packet)
            return self.finish()

    def opened(self) -> AbstractContextManager[None]:
        return self._opening(self.stages.values())

    def reopened(self) -> AbstractContextManager[None]:
        """For one pass of several, whose sources are open already."""
        for stage in self._sources:
            stage.call(cast(Source, stage.node).rewind)
        return self._opening(self._others)

    @contextmanager
    def _opening(self, stages: Iterable[Stage]) -> Iterator[None]:
        require_memory(list(self.stages.values()))
        with ExitStack() as closing:
            for stage in stages:
                closing.callback(stage.close)
                stage.open()
            # BLAS's idle threads spin on the cores of background nodes. Their number also changes how it
            # rounds, so it is the same where those nodes stay in the foreground.
            if self._may_lag:
                closing.enter_context(threadpool_limits(1))
            yield

    def stream(self, progress: Progress | None, packet: int) -> None:
        while self.step(packet):
            if progress:
                progress(*self._progress())

    def step(self, packet: int = PACKET) -> bool:
        """Read one packet and pass it down the graph. False once there is nothing left to do."""
        running = [stage for stage in self._sources if not stage.ended]
        if running:
            # The source that is furthest behind goes first, so that none runs away from the others.
            self._read(min(running, key=_seconds_sent), packet)
            self._sweep(packet)
        return bool(running)

    def finish(self, only: Collection[str] | None = None) -> dict[str, Any]:
        stages = [stage for stage in self.stages.values() if only is None or stage.name in only]
        results = {stage.name: stage.call(stage.node.finish) for stage in stages}
        return {name: result for name, result in results.items() if result is not None}

    @property
    def live(self) -> bool:
        return any(stage.node.pace != "file" for stage in self._sources)

    @property
    def has_sound(self) -> bool:
        return any(map(_seconds_sent, self._sources))

    def stop(self) -> None:
        """End the live sources after what they have heard. A signal handler may call this."""
        self.stopped = True
        for stage in self._sources:
            cast(Source, stage.node).stop()

    def _read(self, source: Stage, packet: int) -> None:
        block = source.call(cast(Source, source.node).read, packet)
        if block is not None:
            source.send(block)
            return
        outlet = source.outlets[0]
        source.limit(outlet.position * Fraction(outlet.format.hop) / outlet.format.rate)
        source.end()
        for stage in self._others:
            durations = [each.duration for each in stage.upstream if each.duration is not None]
            if len(durations) == len(stage.upstream):
                stage.limit(min(max(durations), stage.node.flowbss_cut or max(durations)))

    def _sweep(self, packet: int) -> None:
        while sum(stage.advance() for stage in self._others if not stage.ended):
            pass
        for stage in self._others:
            for queue in stage.queues:
                if (
                    queue.waiting
                    and queue.aligned
                    and queue.format.seconds(queue.waiting - 2) > self._room(stage, packet)
                ):
                    late = min(
                        zip(stage.queues, stage.upstream, strict=True), key=lambda pair: pair[0].waiting
                    )
                    raise FlowbssError(
                        f"{stage.name} has waited too long for {late[1].name}: "
                        "a node on that branch holds back more than the latency that it declares."
                    )

    def _room(self, stage: Stage, packet: int) -> float:
        """The seconds that a queue may hold: twice what the slowest branch and one packet account for."""
        longest = max(source.outlets[0].format.seconds(packet) for source in self._sources)
        return 2 * (stage.node.input_delay + longest)

    def _progress(self) -> tuple[float, float | None]:
        ends = [stage.queues[0] for stage in self._others if not stage.outlets]
        totals = [stage.node.expected_duration or 0 for stage in self._sources]
        done = min((queue.format.seconds(queue.position) for queue in ends), default=0)
        return done, max(totals) if all(totals) else None


def _seconds_sent(stage: Stage) -> float:
    return stage.outlets[0].format.seconds(stage.outlets[0].position)
