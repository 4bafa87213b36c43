from pathlib import Path
from typing import Annotated

import typer

from flowbss.cli.running import announce, run_graph


def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the results.")
    ] = Path("demo"),
) -> None:
    """Separate the embedded example, and measure how well that went."""
    from flowbss import example

    print("Separating two synthetic voices, recorded by two microphones in a simulated room.", flush=True)
    files = run_graph("separate", {}, {"input": example.MIXTURE, "output": output})
    gains = example.gains(files)
    print(
        f"Gain in SI-SDR over the microphone: {gains.mean():.1f} dB ({gains[0]:.1f} and {gains[1]:.1f} dB)."
    )
    print(f"Listen to the mixture, {example.MIXTURE}, and then to the voices.")
    announce(files)
