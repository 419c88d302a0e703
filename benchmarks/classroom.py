"""The figures of `load`, as a section of the page."""

from . import load
from .figures import Section, Target, duration, target_table

# Shorter than `load`'s own defaults, to keep the whole run to a few minutes.
_SECONDS, _VISITS = 15, 100


def measure() -> Section:
    found = load.measure(seconds=_SECONDS, visits=_VISITS)
    names = {
        "arrival_slowest_s": ("A class arriving together: the slowest first map", "s"),
        "update_p95_s": ("A class moving sliders: new figures, 95th percentile", "s"),
        "memory_growth_mb": (f"Memory gained in the second half of {_VISITS} visits", "MB"),
    }
    targets = [
        Target(name, max(0.0, found[key]), load.TARGETS[key], unit)
        for key, (name, unit) in names.items()
    ]
    text = f"""## A classroom

{found["people"]} people share one server while a long simulation runs on it. Each moves a slider
every few seconds for {_SECONDS} s. They are real connections but not browsers, so painting is left
out. `python -m benchmarks.load` runs a longer version of this alone.

{target_table(targets)}

The median wait for new figures was {duration(found["update_median_s"])}, over {found["updates"]}
moves. After the last move, every layout was final within {duration(found["layouts_settled_s"])}.
After the visits the server held {found["memory_end_mb"]:,.0f} MB."""
    return Section(text, targets)
