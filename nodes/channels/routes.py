from flowbss.arrays import Array, Spectra
from flowbss.engine.formats import Format, SpectrumFormat, TalkerFormat
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter
from flowbss.errors import InputError, inform
from flowbss.limits import MOST_SOURCES


class Route(Node):
    """Send the stream one of two ways, by whether it has a channel for each source, and say which.

    The nodes on the other way do not run.
    """

    inputs = {"INPUT": Format}
    outputs = {"ENOUGH": Format, "TOO_FEW": Format}

    SOURCES: int = parameter(2, "How many sources there are.", least=1, most=MOST_SOURCES)

    def negotiate(self, given: Format) -> tuple[Format | None, Format | None]:
        self._channels = given.channels
        return (given, None) if given.channels >= self.SOURCES else (None, given)

    def open(self) -> None:
        if self._channels < self.SOURCES:
            route = "too few for filters, so masks by direction"
        else:
            route = "demixing filters" + " that use the spare ones" * (self._channels > self.SOURCES)
        inform(f"{self.SOURCES} sources, {self._channels} microphones: {route}.")

    def process(self, block: Array) -> Array:
        return block


class TurnRoute(Node):
    """Send the spectra one of two ways, by whether everybody is heard alone at times.

    They go to AT_ONCE if somebody talks over others and hardly ever alone, unless people have microphones of
    their own. The nodes on the other way do not run.
    """

    inputs = {"INPUT": SpectrumFormat, "TALKERS": TalkerFormat}
    outputs = {"IN_TURNS": SpectrumFormat, "AT_ONCE": SpectrumFormat}

    def negotiate(self, given: SpectrumFormat, talkers: TalkerFormat) -> tuple[Format | None, Format | None]:
        return (None, given) if talkers.crowded and not given.heard_at else (given, None)

    def process(self, spectra: Spectra, _: Array) -> Spectra:
        return spectra


class MicrophoneRoute(Node):
    """Send sources one of two ways, by whether they are heard at microphones of their own.

    The nodes on the other way do not run.
    """

    inputs = {"INPUT": Format}
    outputs = {"SHARED": Format, "OWN": Format}

    def negotiate(self, given: Format) -> tuple[Format | None, Format | None]:
        return (None, given) if given.heard_at else (given, None)

    def process(self, block: Array) -> Array:
        return block


class Switch(Node):
    """Send the stream one of two ways, as a setting says. The nodes on the other way do not run."""

    inputs = {"INPUT": Format}
    outputs = {"IF_ON": Format, "IF_OFF": Format}

    ENABLED: bool = parameter(True, "Which way to go.")

    def negotiate(self, given: Format) -> tuple[Format | None, Format | None]:
        return (given, None) if self.ENABLED else (None, given)

    def process(self, block: Array) -> Array:
        return block


class Join(Node):
    """Pass on whichever of two routes is running."""

    inputs = {"INPUT1": Format, "INPUT2": Format}
    outputs = {"OUTPUT": Format}
    optional = frozenset(inputs)

    def negotiate(self, *running: Format) -> Format:
        if len(running) > 1:
            raise InputError(
                "Both inputs of a Join are running. Put a Route before them, or use a ChannelMerger."
            )
        return running[0]

    def process(self, block: Array) -> Array:
        return block
