"""Gupta and Seo's test, in the steps that `breaklib.break_test` takes. They work on arrays."""

from breaklib.laws.functionals import exp_average, standardize
from breaklib.options import Settings
from breaklib.wald.inference import run_test, scan
from breaklib.wald.paths import Analyser, hlv_terms
from breaklib.wald.repaired import contrast_path, steady_scores
from breaklib.wald.statistics import hlv_estimate

__all__ = [
    "Analyser",
    "Settings",
    "contrast_path",
    "exp_average",
    "hlv_estimate",
    "hlv_terms",
    "run_test",
    "scan",
    "standardize",
    "steady_scores",
]
