"""The options that describe a scenario, shared by every command that takes one."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from scrdesign_core import CRITERIA, DETECTORS, METHODS, SHAPES
from scrdesign_core.files.options import CHOICES
from scrdesign_core.layouts import LAYOUTS
from scrdesign_core.scenarios.layers import ROLES

# name: (type, help). Every option defaults to None: what a saved scenario says, or the usual value.
Options = dict[str, tuple[Any, str]]

ANIMAL: Options = {
    "sigma": (float, "Movement scale σ, in metres."),
    "lambda0": (float, "Encounter rate λ0, per occasion."),
    "g0": (float, "Chance of detection at distance 0 on one occasion, in place of --lambda0."),
    "density": (float, "Mean animals per km²."),
    "shape": (str, f"Detection shape: {', '.join(SHAPES)}."),
    "z": (float, "Shape parameter of HHR, HR, HCG and HVP."),
    "w": (float, "Ring radius of HAN, in metres."),
    "occasions": (int, "Number of occasions."),
    "detector": (str, f"One of {', '.join(DETECTORS)}."),
    "density_effect": (list[str], "COVARIATE=SLOPE on density, per standard deviation."),
    "detection_effect": (list[str], "COVARIATE=SLOPE on λ0, per standard deviation."),
    "collars": (int, "Number of animals with telemetry."),
    "fixes": (int, "Independent fixes for each collared animal."),
    "fixed_n": (bool, "Give precision for a fixed population."),
}
HABITAT: Options = {
    **{role: (Path, ROLES[role].meaning) for role in ("region", "mask", "non_habitat")},
    "covariates": (list[Path], ROLES["covariates"].meaning),
    "buffer": (float, "Habitat beyond the area, in metres. Default: about 4σ."),
    "cell_size": (float, "Side of a habitat cell, in metres. Default: about 0.6σ."),
    "closed": (bool, "Animals live only inside the boundary."),
}
_SETTLING = (
    "swap_xy",
    "encoding",
    "decimal",
    "date_order",
    "repeats",
    "effort",
    "values",
    "id_column",
    "x_column",
    "y_column",
)
READING: Options = {
    "crs": (str, "Coordinate system of files that name none, such as EPSG:32736."),
    "units": (str, "Units of the coordinates in such files: m, km or degrees."),
    "sheet": (str, "Sheet of a workbook."),
    "layer": (str, "Layer of a GeoPackage, KML or zip."),
    **{
        name: (str, f"If an error asks for it: {', '.join(CHOICES.get(name, ['as it says']))}.")
        for name in _SETTLING
    },
}
LAYOUT: Options = {
    "traps": (int, "Number of traps, existing stations included."),
    "layout": (str, f"optimised, or one of {', '.join(LAYOUTS)}."),
    "criterion": (str, f"One of {', '.join(CRITERIA)}."),
    "method": (str, f"One of {', '.join(METHODS)}."),
    "seed": (int, "Fixes the random choices."),
    **{
        role: (Path, ROLES[role].meaning)
        for role in ("sites", "stations", "excluded", "trails", "strata")
    },
    "site_spacing": (float, "Gap between candidate sites, in metres. Default: about 2σ/3."),
    "trail_distance": (float, "Farthest distance from a trail, in metres. Default: on it."),
    "covariate_range": (list[str], "COVARIATE=LOW:HIGH that a site must lie in."),
    "min_distance": (float, "Least distance between traps, in metres."),
    "blocks": (int, "Number of equal-area blocks that must each hold traps."),
    "min_per_stratum": (int, "Least traps in each stratum or block."),
    "sigma_uncertainty": (float, "Fraction by which σ could be off, such as 0.3."),
    "second_sigma": (float, "σ of a second species or sex."),
    "second_lambda0": (float, "Its λ0."),
    "second_density": (float, "Its density."),
    "combine": (str, "Optimise the mean or the worst of several cases."),
    "spacing_penalty": (bool, "Apply Durbach's spacing penalty."),
    "budget": (float, "Multiplies the length of the search."),
    "starts": (int, "Independent runs of the search."),
    "neighbours": (int, "Sites tried for each trap by the exchange algorithm."),
    "population": (int, "Layouts in each generation of the genetic algorithm."),
    "generations": (int, "Its number of generations."),
    "mutation_rate": (float, "Its chance that a trap jumps."),
    "spacing": (float, "Trap spacing of a conventional layout, in metres."),
    "rotation": (float, "Its angle, in degrees anticlockwise."),
    "cluster_size": (int, "Traps in each cluster."),
    "rotation_blocks": (int, "Blocks that traps are moved between."),
    "snap": (bool, "Move its traps to candidate sites."),
}

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]


def with_options(*groups: Options) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Add these options to a command, which gets those that were given in its ``given`` dict."""
    options = {name: spec for group in groups for name, spec in group.items()}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def run(**values: Any) -> None:
            given = {name: values.pop(name) for name in options}
            command(**values, given={k: v for k, v in given.items() if v is not None})

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "given"]
        added = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=None,
                annotation=Annotated[kind | None, typer.Option(flag(name), help=help)],
            )
            for name, (kind, help) in options.items()
        ]
        run.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in (*own, *added)}
        return run

    return decorate


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
