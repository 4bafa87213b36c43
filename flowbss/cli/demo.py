from pathlib import Path
from typing import Annotated

import typer

from flowbss.cli.extras import require_extra
from flowbss.cli.running import announce, run_and_report, run_graph
from flowbss.errors import InputError


def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the results.")
    ] = Path("demo"),
) -> None:
    """Isolate the people in the embedded conversation, and write a report on it."""
    from flowbss import example
    from flowbss.report.markup import readable
    from flowbss.report.run import NAME

    try:
        require_extra("report", "The report")
        run, advice = run_and_report, f"Open {readable(output / NAME)} in a browser, to see and hear them."
    except InputError as lack:
        run, advice = run_graph, f"Listen to {example.CONVERSATION}, and then to each voice.\n{lack}"
    print("Isolating synthetic voices that take turns in a simulated room, from two microphones.", flush=True)
    files = run("isolate", {}, {"input": example.CONVERSATION, "output": output})
    gains = example.gains([each for each in files if each.name.startswith("source_")])
    each_gain = ", ".join(f"{gain:.1f}" for gain in gains)
    print(f"Gain in SI-SDR over the microphone: {gains.mean():.1f} dB ({each_gain} dB).")
    print(advice)
    announce(files)
