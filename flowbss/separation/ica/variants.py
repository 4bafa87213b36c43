"""FastICA's variants, apart from the method so that a node can declare them without loading numba."""

from typing import Literal

Form = Literal["Symmetric", "Deflation"]
Nonlinearity = Literal["Tanh", "Gauss", "Cube"]
