"""Maximum likelihood for the Basquin field, with run-outs."""

import numpy as np
from scipy import optimize, special

from stayline.core.errors import FitError
from stayline.numerics import hazard
from stayline.numerics.hazard import Floats
from stayline.sn.fields.basquin import Basquin
from stayline.sn.fitting.specimens import Specimens

_LEAST_SCATTER = 1e-5
"""Residuals smaller than this, in decades of life, are only the rounding of an exact line."""
_FLATTEST_SLOPE = 1e-3
_STEEPEST_SLOPE = 200
_MOST_SCATTER = 5
"""The bounds on the slope and the deviation that a `Basquin` field accepts."""
_FLAT = 1e-5
"""The search has found a maximum if no slope of the log-likelihood, for each specimen, is steeper than this."""


def fit_basquin(specimens: Specimens) -> Basquin:
    """Fit the line by censored normal regression of `lg N` on `lg s`, starting from least squares on the failures."""
    specimens.require_failures(3, "basquin")
    failed = specimens.failed
    log10_stress = np.log10(specimens.stress)
    log10_cycles = np.log10(specimens.cycles)
    centre = log10_stress[failed].mean()
    spread = log10_stress[failed].std()
    design = np.column_stack([np.ones(len(specimens)), (log10_stress - centre) / spread])
    start = np.linalg.lstsq(design[failed], log10_cycles[failed])[0]
    residuals = log10_cycles - design @ start
    # A run-out shows scatter only if it outlasts the line.
    scatter = np.sqrt(np.mean(np.where(failed, residuals, np.maximum(residuals, 0)) ** 2))
    if scatter < _LEAST_SCATTER:
        raise FitError("the failures lie exactly on a line, so their scatter cannot be estimated", field="data")

    best = _maximise(np.column_stack([-design, residuals / scatter]), specimens)
    sigma = scatter / best[2]
    life_at_centre, standardised_slope = start + best[:2] * sigma
    slope = -standardised_slope / spread
    if slope < _FLATTEST_SLOPE:
        raise FitError("life does not fall as stress rises in these tests; check the columns", field="data")
    if slope > _STEEPEST_SLOPE or sigma > _MOST_SCATTER:
        raise FitError(f"the tests give no usable line (slope {slope:.3g}, scatter {sigma:.3g} decades)", field="data")
    return Basquin(slope=slope, log10_intercept=life_at_centre + slope * centre, sigma_log10=sigma)


def _maximise(columns: Floats, specimens: Specimens) -> Floats:
    """Find the likeliest point, at which the specimens' normal scores are `columns @ point`.

    A point is the shifts of the line's two coefficients and the starting scatter, all over `sigma`. For specimens of
    equal length the log-likelihood is concave in those (Olsen, 1978), so there is one maximum.
    """
    failed = specimens.failed
    # At the relative length r, a run-out gives S^r and a failure r f S^(r - 1).
    survival_power = specimens.relative_length - failed

    def cost(point: Floats) -> tuple[float, Floats]:
        scores = columns @ point
        log_survival = special.log_ndtr(-scores)
        log_density = hazard.normal_log_density(scores)
        log_likelihood = (log_density[failed] + np.log(point[2])).sum() + survival_power @ log_survival
        gradient = columns.T @ (-scores * failed - survival_power * np.exp(log_density - log_survival))
        gradient[2] += failed.sum() / point[2]
        return -log_likelihood / len(specimens), -gradient / len(specimens)

    bounds = [(None, None), (None, None), (1e-6, None)]
    options = {"ftol": 1e-15, "gtol": 1e-9}
    search = optimize.minimize(cost, [0, 0, 1], jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    if np.abs(search.jac).max() > _FLAT:
        raise FitError("the basquin likelihood has no clear maximum for these tests", field="data")
    return search.x
