"""Plain Monte Carlo against OpenTURNS, and the cost of a very small probability."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import openturns as ot
from scipy import special

import stayline
from benchmarks.measuring import Figure, at_least, at_most, best_seconds

SAMPLES, BLOCK = 5 * 10**7, 10**4
BEAM = "strength - load / (pi * 100)"


def solve(variables: dict[str, Any], limit_state: str, **options: Any) -> dict[str, Any]:
    params = {"variables": variables, "components": {"g": {"limit_state": limit_state}}, "seed": 1, **options}
    return stayline.run("system.reliability", params).summary


def ours() -> float:
    variables = {
        "strength": {"distribution": "lognormal", "mean": 300, "sd": 30},
        "load": {"distribution": "normal", "mean": 75_000, "sd": 5000},
    }
    return solve(variables, BEAM, method="monte_carlo", samples=SAMPLES)["failure_probability"]


def theirs() -> float:
    law = ot.JointDistribution([ot.LogNormalMuSigma(300, 30).getDistribution(), ot.Normal(75_000, 5000)])
    function = ot.SymbolicFunction(["strength", "load"], [BEAM.replace("pi", "pi_")])
    event = ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(law)), ot.Less(), 0)
    algorithm = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    algorithm.setBlockSize(BLOCK)
    algorithm.setMaximumOuterSampling(SAMPLES // BLOCK)
    algorithm.setMaximumCoefficientOfVariation(0)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate()


def measure() -> Iterator[Figure]:
    ot.TBB.Disable()
    found = {}
    own, peer = best_seconds(lambda: found.update(ours=ours()), lambda: found.update(theirs=theirs()), rounds=2)
    np.testing.assert_allclose(found["ours"], found["theirs"], rtol=0.01)
    detail = f"{SAMPLES / own / 1e6:.0f} million samples/s against {SAMPLES / peer / 1e6:.0f}"
    yield at_least("Plain Monte Carlo, speed over OpenTURNS", peer / own, 2, detail)

    scores = {f"x{index}": {"distribution": "normal", "mean": 0, "sd": 1} for index in range(10)}
    summary = solve(scores, f"{-special.ndtri(1e-7)} - ({' + '.join(scores)}) / sqrt(10)", target_cov=0.025)
    np.testing.assert_allclose(summary["failure_probability"], 1e-7, rtol=0.05)
    detail = (
        f"ten variables; {summary['failure_probability']:.3g}, with a coefficient of variation of {summary['cov']:.1%}"
    )
    yield at_most("A probability of 1e-7 to 5%, evaluations", summary["evaluations"], 1e6, detail, unit="")
