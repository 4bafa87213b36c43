"""Live use."""

from .apply_filters import ApplyFilters
from .filter_learner import FilterLearner

__all__ = ["ApplyFilters", "FilterLearner"]
