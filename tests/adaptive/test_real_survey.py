from dataclasses import replace

import numpy as np
import pytest

from scrdesign_core import adaptive
from scrdesign_core.adaptive import Fieldwork, Settings, SiteCaptures, SiteIndex
from scrdesign_core.model.errors import InputError
from scrdesign_core.model.traps import Traps

INDEX = SiteIndex(["a", "b", "c", "d"], [0, 7, 9, 3])
ROWS = [("b", "x", 0, "T02"), ("b", "x", 1, "T03"), ("b", "x", 2, "T02"), ("b", "y", 0, "T05")]


def small(rows=ROWS, index=INDEX, **changes):
    options = {"threshold": 4, "occasions": 3, "buffer": 400} | changes
    captures = SiteCaptures(*(zip(*rows, strict=True) if rows else [[]] * 4))
    return Fieldwork(index, captures, adaptive.transect(500, 100), **options)


def notes_of(fieldwork, **options):
    return " ".join(adaptive.estimate(fieldwork, **options).notes)


def trapped_on_a_grid(signs_from, sites=400):
    """Voles at 150 per km² on a 4 × 4 grid, simulated without any of the product's code."""
    stream = np.random.default_rng(1)
    xy = 30.0 * np.array([(i, j) for i in range(4) for j in range(4)])
    abundance, rows = np.zeros(sites, dtype=int), []
    expected = stream.gamma(2, 1 / 2, sites) * 150 * 0.25**2
    for site in range(sites):
        centres = stream.uniform(-80, 170, (stream.poisson(expected[site]), 2))
        distance = np.hypot(*(centres[:, None] - xy).T).T
        distance = distance[distance.min(axis=1, initial=np.inf) <= 80]
        abundance[site] = len(distance)
        chance = 0.25 * np.exp(-(distance**2) / (2 * 20**2))
        hits = np.nonzero(stream.random((4, *chance.shape)) < chance)
        rows += [(site, animal, day, trap + 1) for day, animal, trap in zip(*hits, strict=True)]
    signs = signs_from(abundance, stream)
    captures = SiteCaptures(*zip(*(row for row in rows if signs[row[0]] > 15), strict=True))
    traps = Traps(xy + np.array([600_000, 5_000_000]))
    index = SiteIndex(range(sites), signs)
    return Fieldwork(index, captures, traps, threshold=15, occasions=4, buffer=80), abundance


def test_density_and_site_abundance_on_a_users_own_grid():
    fieldwork, abundance = trapped_on_a_grid(lambda n, stream: stream.poisson(2 * n))
    found = adaptive.estimate(fieldwork)
    truth = {"density": 150, "p0": 0.25, "sigma": 20, "index_rate": 2, "patchiness": 0.5}
    for name, value in truth.items():
        assert found.estimates.estimate[name] == pytest.approx(value, rel=0.15), name
    assert found.estimates.lower["density"] < 150 < found.estimates.upper["density"]
    sites = found.sites
    assert 0.93 < ((sites.lower <= abundance) & (abundance <= sites.upper)).mean() < 0.995
    assert (sites.lower >= sites.seen).all()
    assert sites.abundance.mean() == pytest.approx(abundance.mean(), rel=0.05)
    assert not any("disagree" in note or "rely" in note for note in found.notes)
    assert adaptive.estimate(fieldwork, use_index=False).density > 200
    assert "overstated" in notes_of(fieldwork, use_index=False)


def test_an_index_with_uneven_effort_is_noticed():
    fieldwork, _ = trapped_on_a_grid(lambda n, s: s.poisson(2 * n * s.gamma(3, 1 / 3, len(n))))
    assert "disagree" in notes_of(fieldwork)


def test_a_density_that_the_data_cannot_bound_is_flagged():
    fieldwork = adaptive.simulate(Settings(1000, 0.1, 0.1, index="presence"))
    assert "Do not rely" in notes_of(fieldwork)


def test_next_sites_are_strictly_above_the_threshold():
    assert adaptive.next_sites(INDEX, 3).to_dict("list") == {"site": ["b", "c"], "index": [7, 9]}
    with pytest.raises(InputError, match=r"the highest is 9\. Lower the threshold to 8"):
        adaptive.next_sites(INDEX, 9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rows": [], "threshold": 20}, "No site's index is above"),
        ({"rows": []}, "No animal was captured"),
        ({"rows": [ROWS[0], ROWS[3]]}, "No animal was detected twice"),
        ({"rows": [ROWS[0], ROWS[2]]}, "two places"),
        ({"rows": [*ROWS, ("B", "z", 0, "T01")]}, "site 'B', not among"),
        ({"rows": [*ROWS, ("d", "z", 0, "T01")]}, "site 'd', where the index is not above"),
        ({"rows": [*ROWS, ("b", "z", 0, "T09")]}, "trap 'T09', not among"),
        ({"index": SiteIndex(list("abcd"), [0, 7, 9, 3], [0, 0, 1, 0])}, "as not surveyed"),
        ({"occasions": 2}, "run to occasion 3"),
        ({"buffer": 0.4}, "in metres"),
        ({"buffer": 400_000}, "too large"),
    ],
)
def test_awkward_surveys_are_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        adaptive.estimate(small(**arguments))


def test_a_surveyed_site_without_captures_counts_as_a_zero():
    taken = adaptive.estimate(small())
    skipped = adaptive.estimate(small(index=replace(INDEX, surveyed=[0, 1, 0, 0])))
    assert any("no captures: site 'c'" in note for note in taken.notes)
    assert taken.sites.surveyed.tolist() == [False, True, True, False]
    assert taken.density < skipped.density


def test_all_sites_above_the_threshold_is_a_full_survey():
    assert "Every site" in notes_of(small(index=SiteIndex(["b", "c"], [7, 9])))


def test_repeats_count_once_and_row_order_does_not_matter():
    again = adaptive.estimate(small([*ROWS[::-1], ROWS[0]]))
    assert again.density == adaptive.estimate(small()).density
    assert any("1 repeat" in note for note in again.notes)


def test_one_name_at_two_sites_is_two_animals():
    found = adaptive.estimate(small([*ROWS, ("c", "x", 0, "T01")]))
    assert found.sites.seen.tolist() == [0, 2, 1, 0]
    assert any("animal 'x'" in note for note in found.notes)


def test_names_that_look_alike():
    spaced = [("b", "F 1", 0, "T01"), ("b", "F\N{NO-BREAK SPACE}1", 1, "T02")]
    found = adaptive.estimate(small([*ROWS, *spaced, ("b", "X", 0, "T01")]))
    assert found.sites.seen.sum() == 4
    assert any("only capitals differ: animals 'X', 'x'" in note for note in found.notes)


def test_names_are_escaped_in_a_notebook():
    html = adaptive.estimate(small(index=SiteIndex(["b", "<b>"], [7, 9])))._repr_html_()
    assert "&lt;b&gt;" in html
