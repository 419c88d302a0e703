import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from scrdesign_core import adaptive
from scrdesign_core.adaptive import Settings
from scrdesign_core.adaptive.bayes import diagnose, judge, log_posterior
from scrdesign_core.adaptive.estimation import fitted
from scrdesign_core.model.errors import InputError


@pytest.fixture(scope="module")
def fieldwork():
    return adaptive.simulate(Settings(transect_length=1000), seed=1)


def test_with_good_data_the_posterior_agrees_with_the_likelihood(fieldwork):
    drawn = adaptive.posterior(fieldwork, 1500, estimate_patchiness=False)
    best = adaptive.estimate(fieldwork, estimate_patchiness=False)
    assert drawn.converged
    assert "can be trusted" in str(drawn)
    assert drawn.estimates.to_numpy() == pytest.approx(best.estimates.to_numpy(), rel=0.08)
    assert drawn.rse == pytest.approx(best.rse, rel=0.15)
    assert drawn.sites.abundance.tolist() == pytest.approx(best.sites.abundance.tolist(), abs=0.15)


def test_a_short_chain_is_seeded_and_not_trusted(fieldwork):
    steps = list(adaptive.posterior_steps(fieldwork, 40, seed=3))
    assert [step.progress for step in steps] == [0.5, 1]
    assert not steps[-1].converged
    assert steps[-1].verdict.startswith("Do not rely")
    assert steps[-1].draws.equals(adaptive.posterior(fieldwork, 40, seed=3).draws)
    assert not steps[-1].draws.equals(adaptive.posterior(fieldwork, 40, seed=4).draws)


@pytest.mark.parametrize("index", ["count", "presence"])
def test_priors_on_the_links_are_the_stated_priors(index):
    likelihood, best = fitted(adaptive.simulate(Settings(30, index=index)), True, True)
    index_cdf = {
        "count": stats.norm(0, 10).cdf,
        "presence": lambda root_odds: root_odds**2 / (1 + root_odds**2),
    }[index]
    cdfs = [stats.norm(0, 10).cdf, special.expit, np.exp, index_cdf, stats.halfnorm(0, 2).cdf]

    def excess(links):
        slopes = [cdf(x + 1e-6) - cdf(x) for cdf, x in zip(cdfs, links, strict=True)]
        return log_posterior(likelihood, 1e4, links) - likelihood(links) - np.log(slopes).sum()

    assert excess(best.links + 0.2) == pytest.approx(excess(best.links + 0.9), abs=1e-4)
    assert log_posterior(likelihood, 100, best.links + 0.2) == -np.inf


def test_diagnostics_tell_good_chains_from_bad():
    chain = np.random.default_rng(0).standard_normal((1000, 16, 1))

    def verdict(chain):
        return judge(pd.DataFrame(diagnose(chain), index=["sigma"]), len(chain))

    assert verdict(chain)[0]
    assert "autocorrelation times" in verdict(chain.cumsum(axis=0))[1]
    assert "disagree about sigma" in verdict(chain + np.arange(16)[:, None] / 8)[1]


def test_sigma_beyond_its_prior_is_refused(fieldwork):
    with pytest.raises(InputError, match="Raise max_sigma"):
        adaptive.posterior(fieldwork, max_sigma=10)
