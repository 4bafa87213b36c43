import json
from pathlib import Path
from typing import Annotated, Any

import typer

from flowbss.cli.tables import print_columns

FORMS = "a file with a channel for each, a folder of results, or one file each with the option repeated."
HEADINGS = {
    "sdr": "SDR",
    "sir": "SIR",
    "sar": "SAR",
    "si_sdr": "SI-SDR",
    "d": "D",
    "sdr_gain": "SDR gain",
    "si_sdr_gain": "SI-SDR gain",
}


def score(
    reference: Annotated[
        list[Path], typer.Option(metavar="PATH", readable=False, help=f"The true sources: {FORMS}")
    ],
    estimate: Annotated[
        list[Path], typer.Option(metavar="PATH", readable=False, help="The separated sources, likewise.")
    ],
    mixture: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", readable=False, help="Also give the gain over this file's first channel."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON in place of the table.")] = False,
) -> None:
    """Measure separated sources against the true ones."""
    from flowbss.scoring import score_files

    columns = score_files(reference, estimate, mixture)
    if as_json:
        print(json.dumps(columns, allow_nan=False))
    else:
        print_columns([_column(name, values) for name, values in columns.items()], texts=2)


def _column(name: str, values: list[Any]) -> list[str]:
    if name not in HEADINGS:
        return [name, *values, "mean" if name == "reference" else ""]
    decimals = 4 if name == "d" else 2
    return [HEADINGS[name], *(f"{value:z.{decimals}f}" for value in [*values, sum(values) / len(values)])]
