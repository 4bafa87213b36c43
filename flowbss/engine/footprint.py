"""Estimating the memory that a whole graph takes, and refusing a run that the process has no room for."""

from collections.abc import Sequence

from flowbss.available_memory import memory_allowance
from flowbss.engine.stage import Stage
from flowbss.errors import InputError


def peak_bytes(stages: Sequence[Stage]) -> float:
    held = sum(stage.node.flowbss_held_bytes for stage in stages)
    return held + max((stage.node.flowbss_working_bytes for stage in stages), default=0)


def require_memory(stages: Sequence[Stage]) -> None:
    allowance, peak = memory_allowance(), peak_bytes(stages)
    if allowance and peak > allowance.left:
        raise InputError(f"This graph needs more memory than {allowance.name} allows.")
