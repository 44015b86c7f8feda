"""Leis's damage parameter, as Fatemi and Yang (1998) survey it: an energy whose curve follows the hardening exponent.

    D = (4 sf^2 / E) (2N)^(2b) + 4 sf ef (2N)^(b+c),    b = -n / (1 + 5n),    c = -1 / (1 + 5n)

`D` is in MPa. A fully reversed cycle has the stress range times the strain range, `4 s_a e_a`. A mean stress enters as
it does for Smith, Watson and Topper: `D = 4 s_max e_a`. So for a constant `n` the life is theirs, with these exponents.

If `n` changes with the accumulated plastic strain `p`, a cycle adds `4 e_p` to `p`, where `e_p` is its plastic strain
amplitude, and `1 / N(n)` to the damage. The crack starts where the damage reaches 1:

    integral dp / (4 e_p N) = 1,    life = integral dp / (4 e_p)
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import optimize

from stayline.fem.model.jet import Jet, Operand
from stayline.fem.model.strain_life import Material
from stayline.numerics.hazard import Floats

CONSTANT_HARDENING = ((0.0, 1.0),)

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_PANEL_WIDTH = 0.1
"""In `ln n`. The plastic strain `(s/K)^(1/n)` is steep in `n`, and wider panels would be quicker but miss that."""
_LEAST_LOG_STRAIN = -120.0
"""A cycle's plastic strain is taken as no less. It adds up to nothing in any life, and its inverse stays finite."""
_LOG_LIFE_RANGE = (0.0, 100.0)
"""A first cycle whose own `ln N` is outside this has a life that no change of `n` makes usable."""
_ROUGH_END = 1e-6
"""The share of a panel to which the end of life is bracketed. Newton's steps do the rest."""
_NEWTON_STEPS = 3
"""They are taken on jets, so that the end of life comes with its first and second derivatives."""


class Crack(NamedTuple):
    """The state in which a crack starts."""

    log_life: Jet
    hardening_exponent: float
    plastic_strain: float
    """Accumulated over the whole life."""


class _Panel(NamedTuple):
    """A stretch of accumulated plastic strain, over which the factor on `n` is straight."""

    start: float
    width: float
    factor: float
    rise: float


@dataclass(frozen=True)
class Leis:
    """A material's constants `E`, `sf`, `ef`, `n` when new, and `K`, which by default is `sf / ef^n`."""

    modulus: Jet
    strength_coefficient: Jet
    ductility_coefficient: Jet
    hardening_exponent: Jet
    hardening_coefficient: Jet | None = None
    hardening: Sequence[tuple[float, float]] = CONSTANT_HARDENING
    """Rows of accumulated plastic strain, from 0, and the factor on `n` there. The last factor holds from there on."""

    def material(self, factor: Operand = 1.0) -> Material:
        """The strain-life curve and the cyclic curve, once `n` has changed by `factor`."""
        n = self.hardening_exponent * factor
        b = -1 * n / (1 + 5 * n)
        c = -1 / (1 + 5 * n)
        return Material(
            self.modulus, self.strength_coefficient, b, self.ductility_coefficient, c, self.hardening_coefficient, n
        )

    def parameter(self, elastic_peak: Jet, elastic_amplitude: Jet) -> float:
        """`D = 4 s_max e_a` of the first cycle, in MPa. The arguments are those of `Material.log_life`."""
        return (4 * self.material().log_parameter(elastic_peak, elastic_amplitude).exp() / self.modulus).value

    def crack(self, elastic_peak: Jet, elastic_amplitude: Jet) -> Crack:
        """Follow the damage from panel to panel of the table, until it reaches 1."""

        def rates(factor: Operand) -> tuple[Jet, Jet]:
            """The cycles and the damage for each unit of accumulated plastic strain."""
            material = self.material(factor)
            log_strain = material.log_plastic_strain(elastic_amplitude)
            if log_strain.value < _LEAST_LOG_STRAIN:
                log_strain = 0 * log_strain + _LEAST_LOG_STRAIN
            log_cycles = -1 * log_strain - np.log(4)
            return log_cycles.exp(), (log_cycles - material.log_life(elastic_peak, elastic_amplitude)).exp()

        def integrals(panel: _Panel, share: Operand) -> tuple[Jet, Jet]:
            """The cycles and the damage over the first `share` of a panel, by Gauss's rule."""
            cycles = damage = zero
            for node, weight in zip((1 + _NODES) / 2, _WEIGHTS / 2, strict=True):
                cycle_rate, damage_rate = rates(panel.factor + panel.rise * node * share)
                cycles += cycle_rate * (weight * panel.width * share)
                damage += damage_rate * (weight * panel.width * share)
            return cycles, damage

        def end_within(panel: _Panel, damage_left: Jet) -> Jet:
            """The share of a panel in which the rest of the damage is done."""
            rough = optimize.brentq(lambda at: (integrals(panel, at)[1] - damage_left).value, 0, 1, xtol=_ROUGH_END)
            share = zero + rough
            for _ in range(_NEWTON_STEPS):
                slope = panel.width * rates(panel.factor + panel.rise * share)[1]
                share -= (integrals(panel, share)[1] - damage_left) / slope
            return share

        zero = 0 * elastic_peak
        initial_exponent = self.hardening_exponent.value
        log_first_life = self.material().log_life(elastic_peak, elastic_amplitude)
        if not _LOG_LIFE_RANGE[0] <= log_first_life.value <= _LOG_LIFE_RANGE[1]:
            return Crack(log_first_life, initial_exponent, 0.0)

        cycles_done = zero
        damage_left = zero + 1
        for panel in self._panels():
            cycles, damage = integrals(panel, 1.0)
            if damage.value >= damage_left.value:
                share = end_within(panel, damage_left)
                life = cycles_done + integrals(panel, share)[0]
                exponent = initial_exponent * (panel.factor + panel.rise * share.value)
                return Crack(life.log(), exponent, panel.start + panel.width * share.value)
            cycles_done += cycles
            damage_left -= damage

        last_strain, last_factor = self.hardening[-1]
        cycle_rate, _ = rates(last_factor)
        cycles = damage_left * self.material(last_factor).log_life(elastic_peak, elastic_amplitude).exp()
        plastic_strain = last_strain + cycles.value / cycle_rate.value
        return Crack((cycles_done + cycles).log(), initial_exponent * last_factor, plastic_strain)

    def _panels(self) -> Iterator[_Panel]:
        for (start, first), (end, last) in pairwise(self.hardening):
            count = max(math.ceil(abs(math.log(last / first)) / _PANEL_WIDTH), 1)
            factors = np.geomspace(first, last, count + 1)
            shares = (factors - first) / (last - first) if count > 1 else np.array([0.0, 1.0])
            strains = start + (end - start) * shares
            yield from map(_Panel, strains, np.diff(strains), factors, np.diff(factors))


def parameter_at_life(material: Material, cycles: Floats) -> Floats:
    """The curve `D(N)` in MPa, with every variable at its mean."""
    sf = material.strength_coefficient.value
    ef = material.ductility_coefficient.value
    b = material.strength_exponent.value
    c = material.ductility_exponent.value
    return 4 * sf**2 / material.modulus.value * (2 * cycles) ** (2 * b) + 4 * sf * ef * (2 * cycles) ** (b + c)
