"""Design spatial capture-recapture surveys."""

import importlib.util
from typing import Any

_FOLDERS = [
    "model",
    "inference",
    "predict",
    "search",
    "simulation",
    "planning",
    "scenarios",
    "files",
]


def __getattr__(name: str) -> Any:
    if name in ("layouts", "adaptive", "examples"):
        return importlib.import_module(f"{__name__}.{name}")
    if name in ("read_index", "read_site_captures", "adaptive_tables"):
        return getattr(importlib.import_module(f"{__name__}.files.adaptive"), name)
    if name in ("read_scenario", "write_scenario"):
        return getattr(importlib.import_module(f"{__name__}.files.scenario"), name)
    for folder in _FOLDERS:
        if importlib.util.find_spec(f"{__name__}.{folder}"):
            module = importlib.import_module(f"{__name__}.{folder}")
            if name in getattr(module, "__all__", ()):
                return getattr(module, name)
    raise AttributeError(name)
