"""What a layout is expected to yield: counts, coverage, precision and warnings."""

from .counts import Counts, Coverage, coverage, expected_counts
from .precision import predict_rse

__all__ = ["Counts", "Coverage", "coverage", "expected_counts", "predict_rse"]
