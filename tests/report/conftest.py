"""Small scenarios with fixed layouts, so that only the tests that need a search make one."""

import numpy as np
import pytest
import shapely

import scrdesign_core as scr
from tests.report.names import AWKWARD

_CORNER = np.array([500_000.0, 7_000_000.0])


@pytest.fixture(scope="session")
def plain():
    area = scr.StudyArea("Plot", scr.Region(shapely.box(0, 0, 6000, 6000)))
    traps = scr.layouts.grid(4, 4, 1200, centre=(3000, 3000))
    settings = {"sigma": 700, "lambda0": 0.3, "density": 1.2, "occasions": 6, "target_rse": 0.25}
    return scr.Scenario(area, traps=traps, n_traps=16, layout="own", **settings)


@pytest.fixture(scope="session")
def awkward():
    """An uploaded area with every option on, and `AWKWARD` wherever a user can name something."""
    crs = "EPSG:32736"

    def box(*corners):
        return scr.Region(shapely.box(*np.add(corners, np.tile(_CORNER, 2))), crs)

    xy = scr.Mask.within(box(-4000, -4000, 10_000, 10_000), 500).xy
    east, north = (xy - _CORNER).T
    columns = {AWKWARD: east / 7, "cover": np.where(north > 3000, AWKWARD, "open")}
    area = scr.StudyArea(
        AWKWARD,
        box(0, 0, 6000, 6000),
        excluded=box(0, 0, 700, 2000),
        strata={AWKWARD: box(0, 0, 3000, 6000)},
        covariates=(scr.Mask(xy, 500, columns, crs),),
    )
    grid = scr.layouts.grid(4, 4, 1200 + 1 / 3, rotation=7, centre=_CORNER + 3000, crs=crs)
    effort = np.ones((16, 6))
    effort[0] = [1, 1, 0, 0.5, 0, 0]
    ids = [AWKWARD, "007", "$x^$", "雪豹", *"ABCDEFGHIJKL"]
    return scr.Scenario(
        area,
        traps=scr.Traps(grid.xy, ids, effort, {"bait": [AWKWARD, "none"] * 8}, crs),
        n_traps=16,
        pinned=(1,),
        keep_layout=True,
        shape="HN",
        sigma=700,
        lambda0=0.3,
        density=1.2,
        occasions=6,
        density_effects={AWKWARD: 0.3, f"cover={AWKWARD}": -0.4},
        detection_effects={AWKWARD: 0.2},
        second_species=True,
        second_sigma=900,
        fixed_n=True,
        min_distance=300,
        overdispersion=1.44,
        target_rse=0.3,
        base=tuple(_CORNER),
        costs=scr.Costs(per_trap=350),
        designs={AWKWARD: grid.subset(np.arange(12))},
        view={"surface": f"covariate:{AWKWARD}"},
    )
