import shutil
import textwrap
from typing import TYPE_CHECKING, Annotated

import typer

from flowbss.cli.completion import array_names
from flowbss.cli.tables import print_columns, print_table

if TYPE_CHECKING:
    from flowbss.directions.geometry import MicrophoneArray

_SHAPES = {
    "line": "in a line",
    "flat": "in a flat plane",
    "upright": "in an upright plane",
    "solid": "in space",
}


def arrays(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="NAME|FILE",
            help="An array's name, a YAML file, a .cfg file of ODAS, or a .zip archive of HARK.",
            autocompletion=array_names,
        ),
    ] = None,
) -> None:
    """List the known microphone arrays, or show one: its channels, positions and axes."""
    from flowbss.directions.array_files import load_array
    from flowbss.directions.catalogue import CATALOGUE, product_called
    from flowbss.directions.drawing import from_above

    if name is None:
        print_table([(each, f"{known.title}: {_summary(known.array)}") for each, known in CATALOGUE.items()])
        return
    array, product = load_array(name), product_called(name)
    _say(f"{product.title if product else array.name}: {_summary(array)}.")
    print()
    columns = [
        [f"{axis}, mm", *(f"{1000 * each:z.1f}" for each in metres)]
        for axis, metres in zip("xyz", zip(*array.positions, strict=True), strict=True)
    ]
    print_columns([["channel", *map(str, array.channels)], *columns], texts=0)
    print(f"\n{from_above(array)}\n")
    _say(f"Seen from above, azimuth 0° is +x{_landmark(array)} and 90° is +y.")
    for remark in filter(None, [array.blind_spot, product and product.note, _coverage(array)]):
        _say(remark)


def _say(sentences: str) -> None:
    width = shutil.get_terminal_size((110, 0)).columns
    print(textwrap.fill(sentences, width, break_long_words=False, break_on_hyphens=False))


def _summary(array: "MicrophoneArray") -> str:
    from flowbss.directions.array_channels import listed

    count, whole = len(array.positions), array.device_channels
    channels = f", on channels {listed(array.channels)}" + f" of {whole}" * bool(whole)
    plain = whole == count and list(array.channels) == sorted(array.channels)
    width = f"{100 * array.distances.max():.1f} cm across"
    return f"{count} microphones {_SHAPES[array.shape]}, {width}{channels * (not plain)}"


def _coverage(array: "MicrophoneArray") -> str:
    if not (measured := array.measured):
        return ""
    return (
        f"Steering vectors come from the archive's responses for {len(measured.towards)} directions, up to "
        f"{measured.rate // 2} Hz. These positions fit its delays, and may differ from those that it "
        "states."
    )


def _landmark(array: "MicrophoneArray") -> str:
    """The farthest microphone that lies straight towards azimuth 0 from the centre, if there is one."""
    ahead = [
        (x, channel)
        for (x, y, _), channel in zip(array.centred, array.channels, strict=True)
        if abs(y) < 0.02 * x
    ]
    return f", from the centre towards channel {max(ahead)[1]}," if ahead else ""
