"""The local strain approach: from the elastic stress at a notch to the cycles that start a crack.

Neuber's (1961) rule gives the local stress and strain on the cyclic curve of Ramberg and Osgood (1943). The parameter
of Smith, Watson and Topper (1970) then gives the life. Stresses are in MPa.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stayline.fem.model.jet import Jet

_YIELD_STRAIN = 0.002
"""The plastic strain that defines the yield stress: the usual 0.2% offset."""
_NEWTON_STEPS = 100
"""Only a guard against looping for ever: convergence is quadratic."""
_SMALL_STEP = 1e-9
"""In `ln x`. After a step this small, the next leaves only rounding."""


class _PowerTerm(NamedTuple):
    """The term `a x^p`, as `ln a` and `p`."""

    log_factor: Jet
    power: Jet


@dataclass(frozen=True)
class Material:
    """The constants of the strain-life curve `e_a = (sf/E) (2N)^b + ef (2N)^c`, and of the cyclic curve.

    In the order of the fields they are `E`, `sf`, `b`, `ef`, `c`, `K` and `n`.
    """

    modulus: Jet
    strength_coefficient: Jet
    strength_exponent: Jet
    ductility_coefficient: Jet
    ductility_exponent: Jet
    hardening_coefficient: Jet | None = None
    hardening_exponent: Jet | None = None

    def _hardening(self) -> tuple[Jet, Jet]:
        """`ln K` and `n` of the cyclic curve `e = s/E + (s/K)^(1/n)`. By default `n = b/c` and `K = sf / ef^n`."""
        if self.hardening_coefficient and self.hardening_exponent:
            return self.hardening_coefficient.log(), self.hardening_exponent
        exponent = self.strength_exponent / self.ductility_exponent
        return self.strength_coefficient.log() - exponent * self.ductility_coefficient.log(), exponent

    @property
    def yield_stress(self) -> float:
        """The cyclic yield stress `K 0.002^n`, in MPa, with every variable at its mean."""
        log_coefficient, exponent = self._hardening()
        return float(np.exp(log_coefficient.value) * _YIELD_STRAIN**exponent.value)

    def log_local_stress(self, elastic: Jet) -> Jet:
        """`ln s` at a notch, by Neuber's rule: `s e E = elastic^2` on the cyclic curve.

        That is `s^2 + (E / K^(1/n)) s^(1 + 1/n) = elastic^2`. By Masing's rule it holds for amplitudes too.
        """
        log_coefficient, exponent = self._hardening()
        zero = 0 * elastic
        elastic_term = _PowerTerm(zero, zero + 2)
        plastic_term = _PowerTerm(self.modulus.log() - log_coefficient / exponent, 1 + 1 / exponent)
        return _solve_power_sum(elastic_term, plastic_term, 2 * elastic.log())

    def log_plastic_strain(self, elastic: Jet) -> Jet:
        """The log of the plastic strain `(s/K)^(1/n)` at a notch."""
        log_coefficient, exponent = self._hardening()
        return (self.log_local_stress(elastic) - log_coefficient) / exponent

    def log_parameter(self, elastic_peak: Jet, elastic_amplitude: Jet) -> Jet:
        """The log of Smith, Watson and Topper's parameter, `s_max e_a E`. The arguments are those of `log_life`."""
        # By Neuber's rule, `e_a E = elastic_amplitude^2 / s_a`.
        log_strain_times_modulus = 2 * elastic_amplitude.log() - self.log_local_stress(elastic_amplitude)
        return self.log_local_stress(elastic_peak) + log_strain_times_modulus

    def log_life(self, elastic_peak: Jet, elastic_amplitude: Jet) -> Jet:
        """`ln N`, from Smith, Watson and Topper's `s_max e_a E = sf^2 (2N)^(2b) + sf ef E (2N)^(b+c)`.

        Args:
            elastic_peak: The notch's stress at the top of the cycle if it stayed elastic, in MPa.
            elastic_amplitude: Half the range of that stress.
        """
        log_strength = self.strength_coefficient.log()
        elastic_term = _PowerTerm(2 * log_strength, 2 * self.strength_exponent)
        plastic_term = _PowerTerm(
            log_strength + (self.ductility_coefficient * self.modulus).log(),
            self.strength_exponent + self.ductility_exponent,
        )
        log_parameter = self.log_parameter(elastic_peak, elastic_amplitude)
        log_reversals = _solve_power_sum(elastic_term, plastic_term, log_parameter)
        return log_reversals - np.log(2)


def _solve_power_sum(first: _PowerTerm, second: _PowerTerm, log_total: Jet) -> Jet:
    """`ln x` at which two terms, whose powers have one sign, add up to a total.

    In logs the sum is convex and monotonic, so Newton's method converges from where either term alone is the total.
    It is run on jets, which a general root finder cannot take, so that the root comes with its derivatives.
    """
    alone = [(log_total - term.log_factor) / term.power for term in (first, second)]
    root = min(alone, key=lambda start: start.value * first.power.value)
    small_steps = 0
    for _ in range(_NEWTON_STEPS):
        first_share = (first.log_factor + first.power * root - log_total).exp()
        second_share = (second.log_factor + second.power * root - log_total).exp()
        total_share = first_share + second_share
        step = total_share.log() * total_share / (first.power * first_share + second.power * second_share)
        root -= step
        if abs(step.value) < _SMALL_STEP:
            small_steps += 1
        # The derivatives settle a step or two after the value.
        if small_steps == 2:
            return root
    raise ArithmeticError("Newton's method did not converge on a convex function")
