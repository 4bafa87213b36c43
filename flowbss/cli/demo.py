from pathlib import Path
from typing import Annotated

import typer

from flowbss.cli.running import announce, run_and_report, run_graph
from flowbss.errors import InputError


def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the results.")
    ] = Path("demo"),
) -> None:
    """Separate the embedded example, and write a report on it."""
    from flowbss import example
    from flowbss.report.markup import readable
    from flowbss.report.run import NAME, require_extra

    try:
        require_extra()
        run, advice = run_and_report, f"Open {readable(output / NAME)} in a browser, to see and hear them."
    except InputError as lack:
        run, advice = run_graph, f"Listen to the mixture, {example.MIXTURE}, and then to the voices.\n{lack}"
    print("Separating two synthetic voices, recorded by two microphones in a simulated room.", flush=True)
    files = run("separate", {}, {"input": example.MIXTURE, "output": output})
    gains = example.gains(files[:2])
    print(
        f"Gain in SI-SDR over the microphone: {gains.mean():.1f} dB ({gains[0]:.1f} and {gains[1]:.1f} dB)."
    )
    print(advice)
    announce(files)
