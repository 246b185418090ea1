"""The check for persistent regressors, at the address that release 0.1.0 gave it."""

from breaklib.search.feedback import NEAR_UNIT_ROOT, STANDARD_ERRORS, STRONG_CORRELATION, persistent_predictors

__all__ = ["NEAR_UNIT_ROOT", "STANDARD_ERRORS", "STRONG_CORRELATION", "persistent_predictors"]
