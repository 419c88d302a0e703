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
    for folder in _FOLDERS:
        if importlib.util.find_spec(f"{__name__}.{folder}"):
            module = importlib.import_module(f"{__name__}.{folder}")
            if name in getattr(module, "__all__", ()):
                return getattr(module, name)
    raise AttributeError(name)
