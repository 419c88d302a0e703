"""Two-phase adaptive sampling (Wong, Fuller and Royle 2018).

A cheap index is taken at every site, SCR is run where the index passes a threshold, and one
likelihood joins the two.
"""

from .bayes import Posterior, posterior, posterior_steps
from .comparison import ANALYSES, Comparison, compare, compare_steps
from .estimation import Estimate, estimate
from .fieldwork import Fieldwork, SiteCaptures, SiteIndex, next_sites
from .population import draw_sites, simulate
from .settings import Settings, transect
from .thresholds import Plan, plan

__all__ = [
    "ANALYSES",
    "Comparison",
    "Estimate",
    "Fieldwork",
    "Plan",
    "Posterior",
    "Settings",
    "SiteCaptures",
    "SiteIndex",
    "compare",
    "compare_steps",
    "draw_sites",
    "estimate",
    "next_sites",
    "plan",
    "posterior",
    "posterior_steps",
    "simulate",
    "transect",
]
