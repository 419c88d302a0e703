"""Choosing where traps go: criteria, constraints, and three ways to search."""

from .constraints import Constraints
from .criteria import CRITERIA, score
from .design import Design
from .optimize import METHODS, best_grid, optimize, optimize_steps

__all__ = [
    "CRITERIA",
    "METHODS",
    "Constraints",
    "Design",
    "best_grid",
    "optimize",
    "optimize_steps",
    "score",
]
