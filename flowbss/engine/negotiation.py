"""Passing formats downstream, and finding where they disagree."""

import os
from collections.abc import Iterator
from pathlib import Path

from flowbss.confinement import require_within
from flowbss.engine.checking import Checked
from flowbss.engine.faults import Fault, GraphError, ParameterError, node_failure
from flowbss.engine.formats import Format, SampleFormat
from flowbss.engine.length import Length
from flowbss.engine.parameters import declared
from flowbss.engine.wiring import Port
from flowbss.errors import FlowbssError, InputError
from flowbss.limits import HIGHEST_RATE, LOWEST_RATE

MOST_FRAME_SAMPLES = 1 << 24  # of all the transforms together, each of which holds a few frames

_COMMON_RATES = (16000, 48000, 44100, 8000, 96000)
_COMMON_CHANNELS = (2, 64, 1)


class Negotiation:
    """With a `stand_in`, no recording is opened: every source is taken to have that format."""

    def __init__(self, steps: list[Checked], stand_in: SampleFormat | None = None) -> None:
        self.formats: dict[Port, Format] = {}
        self.faults: list[Fault] = []
        self.running: list[Checked] = []
        """The steps that are not idle."""
        self._steps = {each.step.name: each for each in steps}
        self._stand_in = stand_in
        self.frame_samples = 0
        for each in steps:
            self._negotiate(each)

    def _negotiate(self, checked: Checked) -> None:
        step = checked.step
        outputs = [Port(step.name, *port) for port in step.type.outputs.items()]
        if self._stand_in and not step.type.inputs:
            self.formats |= {
                port: self._stand_in for port in outputs if isinstance(self._stand_in, port.type)
            }
            return
        formats = self._inputs(checked)
        if formats is None:
            return
        if formats:
            self._inherit(checked, formats[0])
            upstream = [self._steps[feed[0].step].node for feed in step.feeds.values() if feed]
            checked.node.pace = max((node.pace for node in upstream), key=("file", "pipe", "device").index)
            checked.node.expected_duration = max(node.expected_duration or 0 for node in upstream) or None
            checked.node.flowbss_recording = max((node.flowbss_recording for node in upstream), key=bool)
            starts = (node.flowbss_start for node in upstream if node.flowbss_start is not None)
            checked.node.flowbss_start = next(starts, None)
        try:
            result = checked.node.negotiate(*formats)
        except InputError as error:
            named = error.parameter if isinstance(error, ParameterError) else ""
            if not named and not self._stand_in:
                raise  # the recording is at fault, and not the graph
            if checked.sound:
                text = f"{step.name}{'.' if named else ': '}{error}"
                self.faults.append(Fault(checked.places.get(named, step.place), text))
        except (FlowbssError, MemoryError):
            raise
        except Exception as error:
            if checked.sound:  # otherwise it only missed a value that is reported already
                raise node_failure(step.name, checked.node, error) from error
        else:
            self.formats |= _output_formats(checked, outputs, result)
            self.running.append(checked)
            self._count_frames(
                checked, formats, [self.formats[port] for port in outputs if port in self.formats]
            )

    def _count_frames(self, checked: Checked, inputs: list[Format], outputs: list[Format]) -> None:
        self.frame_samples += sum({each.length for each in outputs} - {each.length for each in inputs})
        if self.frame_samples > MOST_FRAME_SAMPLES:
            problem = (
                f"the frames of a graph's transforms can have {MOST_FRAME_SAMPLES:,} samples together at most"
            )
            raise GraphError([Fault(checked.step.place, problem)])

    def _inputs(self, checked: Checked) -> list[Format] | None:
        step = checked.step
        found: list[tuple[Port, Format]] = []
        kinds = list(step.type.inputs.values())
        for name, kind in step.type.inputs.items():
            if not (feed := step.feeds.get(name)) or feed[0] not in self.formats:
                if name in step.type.optional:
                    continue
                return None
            port, place = feed
            given = self.formats[port]
            if not isinstance(given, kind):
                problem = f"{port} gives {given.kind}, but {step.name}.{name} takes {kind.kind}"
            elif (
                found
                and name not in step.type.unaligned
                and kind.timing(given) != kinds[0].timing(found[0][1])
            ):
                problem = (
                    f"{step.name} cannot align {found[0][1]} from {found[0][0]} with {given} from {port}"
                )
            else:
                found.append((port, given))
                continue
            self.faults.append(Fault(place, problem))
            return None
        return [given for _, given in found] if found or not kinds else None

    def _inherit(self, checked: Checked, given: Format) -> None:
        for name, parameter in declared(checked.step.type).items():
            if not parameter.inherits or name not in checked.places:
                continue
            stated, actual = getattr(checked.node, name), getattr(given, parameter.inherits)
            if stated is None or actual == (
                stated.samples(given.rate) if isinstance(stated, Length) else stated
            ):
                continue
            origin = self._origin(checked, parameter.inherits, actual)
            if isinstance(stated, Length) and any(each == stated for each in vars(origin.node).values()):
                continue  # the same duration, which the origin rounded in its own way
            if origin.sound or not origin.step.type.inputs:
                problem = f"{checked.step.name}.{name} is {stated}, but {origin.step.name} gives {actual:g}"
                self.faults.append(Fault(checked.places[name], f"{problem}; leave it out to inherit it"))

    def _origin(self, checked: Checked, attribute: str, value: object) -> Checked:
        """The step furthest upstream that hands this value down."""
        while True:
            for feed in checked.step.feeds.values():
                if feed and getattr(self.formats.get(feed[0]), attribute, None) == value:
                    checked = self._steps[feed[0].step]
                    break
            else:
                return checked


def negotiated(steps: list[Checked]) -> Negotiation:
    """With the real recordings. Raises InputError unless the graph can run on them."""
    negotiation = Negotiation(steps)
    if negotiation.faults:
        raise GraphError(negotiation.faults)
    for each in negotiation.running:
        for path in (*each.node.files_read, *each.node.files_written):
            require_within(path)
    _require_distinct_files(negotiation.running)
    return negotiation


def _output_formats(checked: Checked, outputs: list[Port], result: object) -> dict[Port, Format]:
    """Of the outputs that are not idle. One at least must run."""
    results = result if isinstance(result, tuple) else (result,)
    formats = {port: format for port, format in zip(outputs, results, strict=False) if format is not None}
    typed = formats and all(isinstance(format, port.type) for port, format in formats.items())
    if outputs and not (typed and len(results) == len(outputs)):
        raise FlowbssError(
            f"{checked.step.name} ({checked.step.type.__name__}): negotiate should return "
            f"{' and '.join(f'a {port.type.__name__}' for port in outputs)}, "
            f"but gave {', '.join(type(each).__name__ for each in results)}"
        )
    return formats


def faults_with_any_recording(steps: list[Checked]) -> list[Fault]:
    """None if some recording suits the graph, and otherwise those with the one that suits it best."""
    best: list[Fault] | None = None
    effort = 0
    for stand_in in _stand_ins(steps):
        trial = Negotiation(steps, stand_in)
        best = trial.faults if best is None or len(trial.faults) < len(best) else best
        effort += trial.frame_samples
        if not best or effort > 3 * MOST_FRAME_SAMPLES:
            break
    return best or []


def _stand_ins(steps: list[Checked]) -> Iterator[SampleFormat]:
    stated = [
        getattr(each.node, name)
        for each in steps
        for name, parameter in declared(each.step.type).items()
        if parameter.inherits == "rate" and name in each.places
    ]
    possible = [rate for rate in stated[:4] if rate and LOWEST_RATE <= rate <= HIGHEST_RATE]
    for rate in dict.fromkeys([*possible, *_COMMON_RATES]):
        for channels in _COMMON_CHANNELS:
            yield SampleFormat(rate, channels, "the recording")


def _require_distinct_files(steps: list[Checked]) -> None:
    """Refuse a run that would overwrite what it reads, or write one file twice."""
    read = {_identity(path) for each in steps for path in each.node.files_read}
    writers: dict[object, str] = {}
    for each in steps:
        for path in each.node.files_written:
            if _identity(path) in read:
                raise InputError(f"{path} is an input, and a result would replace it. Choose another output.")
            if (other := writers.setdefault(_identity(path), each.step.name)) != each.step.name:
                raise InputError(
                    f"{other} and {each.step.name} would both write {path}. Give each its own NAME."
                )


def _identity(path: Path) -> object:
    """The same for every name of a file, through links of either kind. `-` is standard input."""
    real = Path(os.path.realpath(path))
    try:
        status = os.fstat(0) if path == Path("-") else real.stat()
    except OSError:
        return real
    return status.st_dev, status.st_ino
