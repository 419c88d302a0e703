"""Reading the files that ecologists have, and writing the ones they need."""

from .sources import Upload

__all__ = ["Upload"]
