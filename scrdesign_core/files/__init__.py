"""Reading the files that ecologists have, and writing the ones they need."""

from .geotiff import coverage_bytes
from .output import check_output, write_atomically
from .reading import (
    Reading,
    load,
    read_captures,
    read_mask,
    read_region,
    read_strata,
    read_trails,
    read_traps,
)
from .secr_text import captures_bytes, mask_bytes
from .sources import Upload
from .spreadsheets import table_bytes
from .trap_formats import TRAP_FORMATS, export_notes
from .writing import (
    trap_format,
    traps_bytes,
    write_captures,
    write_coverage,
    write_mask,
    write_traps,
)

__all__ = [
    "TRAP_FORMATS",
    "Reading",
    "Upload",
    "captures_bytes",
    "check_output",
    "coverage_bytes",
    "export_notes",
    "load",
    "mask_bytes",
    "read_captures",
    "read_mask",
    "read_region",
    "read_strata",
    "read_trails",
    "read_traps",
    "table_bytes",
    "trap_format",
    "traps_bytes",
    "write_atomically",
    "write_captures",
    "write_coverage",
    "write_mask",
    "write_traps",
]
