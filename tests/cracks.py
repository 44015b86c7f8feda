"""A plain crack, and its closed forms."""

import numpy as np

import stayline

LAW = {"coefficient": 1e-11, "exponent": 3}
PLAIN = {"law": LAW, "initial_m": 0.001, "final_m": 0.01, "geometry_factor": 1, "stress_range": 100}


def grown(**changes):
    params = PLAIN | ({"stress_range": None} if {"spectrum", "signal"} & set(changes) else {}) | changes
    return stayline.run("crack.growth", {name: value for name, value in params.items() if value is not None})


def blocks(**columns):
    return {"columns": {name: np.asarray(cells).tolist() for name, cells in columns.items()}}


def codes(result):
    return [warning["code"] for warning in result.warnings]


def lognormal(median, log_sd):
    return {"distribution": "lognormal", "log_mean": float(np.log(median)), "log_sd": log_sd}


def paris_cycles(coefficient=1e-11, initial=0.001, final=0.01, stress=100, exponent=3):
    power = 1 - exponent / 2
    return (final**power - initial**power) / (power * coefficient * (stress * np.sqrt(np.pi)) ** exponent)


def paris_size(cycles, coefficient, initial, stress=100):
    """For an exponent of 3. It is meaningless once the crack has run away."""
    return (initial**-0.5 - cycles * coefficient * (stress * np.sqrt(np.pi)) ** 3 / 2) ** -2.0
