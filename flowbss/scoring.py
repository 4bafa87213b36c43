"""Scoring files of estimates against files of references."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from flowbss.errors import InputError, warn
from flowbss.io.tracks import first_channel, in_step, sources_in
from flowbss.limits import MOST_SOURCES
from flowbss.metrics.correlations import Correlations
from flowbss.metrics.scores import scores


def score_files(
    references: Sequence[Path], estimates: Sequence[Path], mixture: Path | None
) -> dict[str, list[Any]]:
    """Columns with a row for each reference: its name, its estimate's name, and the measures."""
    true, found = sources_in(references), sources_in(estimates)
    files = [*true, *found, *([first_channel(mixture)] if mixture else [])]
    names = [name for file in files for name in file.names]
    count, estimated = (sum(len(file.names) for file in side) for side in (true, found))
    if count != estimated:
        raise InputError(
            f"The references number {count} ({', '.join(map(str, references))}), but the estimates "
            f"{estimated} ({', '.join(map(str, estimates))}). Give one estimate for each reference."
        )
    if count > MOST_SOURCES:
        raise InputError(f"There are {count} references; flowbss scores {MOST_SOURCES} at most.")

    correlations = Correlations(count, len(names))
    for block in in_step(files):
        correlations.add(block)
    for index in (correlations.energies == 0).nonzero()[0]:
        if not count <= index < 2 * count:
            raise InputError(
                f"{names[index]} is silent, so nothing can be measured against it. Leave it out."
            )
        warn(f"{names[index]} is silent, and gets the worst scores.")

    order, measures = scores(correlations.cosines())
    pairs = {"reference": names[:count], "estimate": [names[count + index] for index in order]}
    return pairs | {name: values.tolist() for name, values in measures.items()}
