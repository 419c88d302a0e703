"""More stations than devices: the devices move from one block of stations to the next."""

from dataclasses import replace

import numpy as np

from ..model import checks
from ..model.errors import InputError
from ..model.limits import check_limit
from ..model.text import counted
from ..model.traps import Traps
from .patterns import turned


def rotation(stations: Traps, blocks: int, occasions: int, *, angle: float = 0.0) -> Traps:
    """The stations in equal blocks, each worked for its share of the occasions, as effort.

    Blocks follow one another along the layout's longer side. ``angle`` is the rotation of the
    layout's rows in degrees. Spare stations and occasions go to the first blocks.
    """
    checks.instance("stations", stations, Traps)
    blocks, occasions = checks.whole("blocks", blocks), checks.whole("occasions", occasions)
    check_limit("traps", len(stations), "Use fewer stations.")
    check_limit("occasions", occasions, "Use fewer, longer occasions.")
    for count, noun in [(occasions, "occasion"), (len(stations), "station")]:
        if blocks > count:
            raise InputError(
                f"Cannot share {counted(count, noun)} among {blocks} blocks. "
                f"Use fewer blocks, or at least {blocks} {noun}s."
            )
    if stations.effort is not None:
        raise InputError("The stations already have effort. Give them without it to rotate them.")
    square = turned(stations.xy, -checks.number("angle", angle)).round(3)
    order = np.lexsort(square.T[np.argsort(np.ptp(square, axis=0), kind="stable")])
    effort = np.zeros((len(stations), occasions))
    periods = np.array_split(np.arange(occasions), blocks)
    for members, period in zip(np.array_split(order, blocks), periods, strict=True):
        effort[np.ix_(members, period)] = 1
    return replace(stations, effort=effort)
