"""How much effort is enough, what it costs, and how designs compare."""

from .change import DetectableChange, detectable_change, power, rse_needed

__all__ = ["DetectableChange", "detectable_change", "power", "rse_needed"]
