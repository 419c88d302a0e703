import pytest

import scrdesign_core as scr


@pytest.mark.parametrize("option", ["budget", "starts", "generations"])
def test_an_endless_search_is_refused(option):
    scenario = scr.examples.load("square")
    with pytest.raises(scr.InputError, match=f"{option} is 1e"):
        scr.optimize(scenario.survey, scenario.sites, 10, **{option: 10**9})
