"""Spectrograms as PNG images, on one colour scale. Needs the `report` extra."""

import base64
import io

import numpy as np
from matplotlib import colormaps
from PIL import Image

from flowbss.arrays import Array

RANGE = 70  # decibels
SHADES = 64  # more cannot be told apart, and would only make the page larger


def png(levels: Array) -> bytes:
    """Of (row, column) levels in dB below the loudest, the lowest row first."""
    shades = np.rint((SHADES - 1) * (1 + levels[::-1] / RANGE).clip(0, 1)).astype(np.uint8)
    image, file = Image.fromarray(shades), io.BytesIO()
    image.putpalette(colormaps["magma"](np.linspace(0, 1, SHADES), bytes=True)[:, :3].tobytes())
    image.save(file, "PNG")
    return file.getvalue()


def picture(levels: Array) -> str:
    """The same as a data address."""
    return f"data:image/png;base64,{base64.b64encode(png(levels)).decode()}"


def colour_bar() -> str:
    return picture(np.linspace(-RANGE, 0, SHADES)[None])
