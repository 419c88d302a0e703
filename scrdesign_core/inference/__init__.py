"""Detection histories: their likelihood, the information that they carry, and fitting."""

from .fitting import fit
from .results import Abundance, Fit

__all__ = ["Abundance", "Fit", "fit"]
