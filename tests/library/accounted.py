"""For each kind, quick requests, and another value for each optional parameter, which the accounting tests try."""

import numpy as np

import stayline
from stayline import examples
from stayline.examples.lorries import synthetic_records
from stayline.registry import ANALYSES
from tests.fields import BASQUIN, CASTILLO, EC3


def table(**columns):
    return {"columns": columns}


def example(kind, *without, **changes):
    return {name: value for name, value in ANALYSES[kind].example.items() if name not in without} | changes


BLOCKS = table(stress_range=[330, 420], cycles=[9000, 1000])
RECORD = {"columns": examples.synthetic_record()}
DAYS = np.arange(12 * 366)
SERIES = table(time=(86400.0 * DAYS).tolist(), height=np.random.default_rng(0).gumbel(2, 0.3, len(DAYS)).tolist())
STORMS = np.sort(np.random.default_rng(1).choice(DAYS[::3], 150, replace=False))
PEAKS = table(time=(86400.0 * STORMS).tolist(), height=(3 + np.random.default_rng(2).exponential(0.4, 150)).tolist())
PLATE = {
    "shape": "mesh",
    "nodes": table(x=[0, 1, 1, 0], y=[0, 0, 1, 1]),
    "elements": table(n1=[1], n2=[2], n3=[3], n4=[4]),
    "supports": [{"x": 0, "fix": "x"}, {"nodes": [1], "fix": "y"}],
    "tractions": {"axial": {"x": 1, "direction": [1, 0]}},
}
BEAM = {
    "variables": {
        "load": {"distribution": "gumbel", "mean": 100, "sd": 25},
        "strength": {"distribution": "lognormal", "mean": 180, "sd": 20},
        "factor": {"distribution": "constant", "value": 1},
    },
    "components": {"bending": {"limit_state": "factor * strength - load"}, "shear": {"limit_state": "190 - load"}},
    "target_cov": 0.1,
    "seed": 1,
}
SERVICE = {"repeats_per_year": 2, "age_years": 10, "design_life_years": 50}
DOUBT = {"stress_cov": 0.1, "miner_cov": 0.3}
INFLUENCE = table(position_m=[0, 10, 20, 28, 40], stress_per_kn=[0, 0.16, 0, -0.04, 0])
WEIGHED = table(**{name: cells.tolist() for name, cells in synthetic_records(40, days=7).items() if name != "time"})
DENSITY = table(frequency_hz=[0.1, 0.5, 2], density=[100, 300, 0])
WEIBULL = {"shape": 0.8, "max_range": 200, "cycles": 1e8}
CRACK = {"law": {"coefficient": 1e-11, "exponent": 3}, "initial_m": 0.001, "final_m": 0.01, "geometry_factor": 1}
CRACK |= {"stress_range": 100}
WALKER = {"model": "walker", "exponent": 0.7}
CABLE = {"wires": 200, "length_m": 100, "stress_range": 300}
LINES = stayline.run("sn.fit", example("sn.fit", model="ensemble", models=["basquin"], draws=400, seed=1))

# Each kind's example, made quick, and the other ways of working that could leave a parameter idle.
REQUESTS = {
    "sn.fit": [
        example("sn.fit", model="ensemble", models=["basquin"], draws=400, seed=1),
        example("sn.fit", model="basquin"),
        example("sn.fit", model="basquin", method="least_squares"),
    ],
    "sn.staircase": [example("sn.staircase"), example("sn.staircase", method="probit")],
    "sn.plan": [
        example("sn.plan", repeats=20),
        example("sn.plan", repeats=20, target="endurance_limit"),
        {"field": LINES, "cable": CABLE, "specimens": [2], "levels": 2, "repeats": 20, "seed": 1},
    ],
    "sn.kitagawa": [example("sn.kitagawa")],
    "length.fit": [example("length.fit")],
    "length.dependence": [example("length.dependence"), example("length.dependence", "max_order", order=[1, 0])],
    "tendon.strength": [
        example("tendon.strength", wires=5),
        example("tendon.strength", wires=2, length_m=4, samples=2000, dependence={"ar": [0.5]}),
    ],
    "tendon.life": [
        example("tendon.life", samples=2000),
        example("tendon.life", "stress_range", samples=2000, spectrum=BLOCKS),
    ],
    "tendon.endurance": [
        example("tendon.endurance", "qualification", samples=1000, probabilities=[0.5], spectrum=BLOCKS)
    ],
    "load.rainflow": [example("load.rainflow"), example("load.rainflow", slopes=[])],
    "load.traffic": [
        example("load.traffic"),
        {"influence_line": INFLUENCE, "model": "rail", "traffic": "standard"},
        {"influence_line": INFLUENCE, "model": "wim", "records": WEIGHED, "duration_years": 0.1},
    ],
    "load.spectral": [example("load.spectral"), {"psd": DENSITY}, {"weibull": WEIBULL}],
    "damage.assess": [
        example("damage.assess"),
        {"field": EC3, "signal": RECORD},
        {"field": EC3, "signal": RECORD, "duration_years": 1},
        {"field": CASTILLO, "spectrum": BLOCKS},
    ],
    "crack.growth": [
        CRACK,
        CRACK | {"stress_range": None, "spectrum": BLOCKS, "toughness": 50},
        CRACK | {"stress_range": None, "signal": RECORD},
        CRACK | {"stress_range": None, "signal": RECORD, "ratio_correction": WALKER, "duration_years": 1},
        example("crack.growth", "inspections", "target_index", "detection", "target_cov", samples=1000, seed=1),
    ],
    "crack.fit": [example("crack.fit"), example("crack.fit", exponent=3)],
    "markov.fit": [example("markov.fit"), {"data": table(cycles=[900, 1000, 1150, 1300, 1700])}],
    "markov.life": [example("markov.life", order="given"), {"field": BASQUIN, "spectrum": BLOCKS}],
    "fem.life": [example("fem.life", geometry=PLATE), example("fem.life", "strain_life", "levels", geometry=PLATE)],
    "extremes.fit": [
        example("extremes.fit", distribution="gumbel"),
        {"data": SERIES, "distribution": "gumbel"},
        {"data": SERIES, "distribution": "gpd"},
        {"data": PEAKS, "distribution": "gpd"},
    ],
    "system.reliability": [BEAM, BEAM | {"method": "form", "components": {"bending": BEAM["components"]["bending"]}}],
    "structure.assess": [examples.synthetic_bridge(stays=0, details=1)],
}

_TO_STRESS = {"elastic_modulus": 210_000, "area_mm2": 150}
_COUNTING = _TO_STRESS | {
    "scale": 2,
    "unit": "ksi",
    "offset": 50,
    "residue": "discard",
    "gate": 1e-6,
    "mean_stress": {"rule": "goodman", "ultimate_strength": 500},
    "channel": 2,
    "sample_rate_hz": 5,
    "equivalent_cycles": 1e7,
}
_WIRES = {
    "dependence": {"ar": [1]},
    "stress_law": {"position": [0, 1], "factor": [1, 1.1], "kind": "tabulated"},
    "probabilities": [0.3],
    "seed": 2,
    "samples": 3000,
}
_TENDON = _WIRES | _TO_STRESS
_TENDON |= {"spectrum": table(stress_range=[300, 400], cycles=[5, 1]), "breaks": 3, "transfer": "miner"}
_TENDON |= {"static_strength": 1770, "min_stress": 600, "shared_sigma_log10": 0.1, "confidence": 0.9}

# Another value for each optional parameter.
OPTIONS = {
    "structure.assess": {
        "age_years": 40,
        "opened": "1990-01-01",
        "horizon_years": 20,
        "notice_years": 30,
        "warnings": [{"code": "unread_columns", "message": "One of the register's warnings."}],
        "seed": 2,
        "events": [{"type": "repair", "member": "D001", "at": "2020-01-01"}],
        "date": "2030-01-01",
        "earlier": stayline.run("structure.assess", REQUESTS["structure.assess"][0]),
    },
    "sn.fit": {
        "method": "em",
        "slope": 3,
        "stress_scale": "linear",
        "life_distribution": "sev",
        "limit_distribution": "sev",
        "environment": "seawater_cp",
        "length_m": 5,
        "predict": [{"stress_range": 400, "probability": 0.05}],
        "confidence": 0.9,
        "bootstrap": 100,
        "models": ["castillo"],
        "draws": 500,
        "seed": 2,
    },
    "sn.staircase": {
        "method": "small_sample",
        "failures_in_a_row": 3,
        "forgiving": True,
        "halve_step_after": 2,
        "exponent": 0.5,
        "max_stress": 600,
    },
    "sn.plan": {
        "cable": CABLE | {"wires": 100},
        "lowest_stress": 280,
        "highest_stress": 600,
        "stress_ranges": [350],
        "specimens": [12],
        "specimen_lengths_m": [5],
        "levels": 4,
        "runouts": [1],
        "max_runout_share": 0.1,
        "cycle_limits": [1e7],
        "model": "basquin",
        "methods": ["em"],
        "repeats": 21,
        "probabilities": [0.5],
        "at_stress": 500,
        "target": ["life", "endurance_limit"],
        "max_life_error": 2,
        "max_limit_error": 0.14,
        "hourly_rate": 20,
        "frequency_hz": 30,
        "setup_hours": 2,
        "seed": 2,
    },
    "sn.kitagawa": {
        "geometry_factor": 1.12,
        "probabilities": [0.3],
        "crack_lengths_m": [1e-3],
        "at_stress": [150],
        "confidence": 0.9,
    },
    "length.fit": {"length_m": 2, "model": "weibull", "method": "least_squares", "reference_length_m": 4},
    "length.dependence": {"order": [2, 0], "max_order": 3, "length_m": 0.5},
    "tendon.strength": _WIRES | {"wires": 7, "at_stress": [1500]},
    "tendon.life": _TENDON
    | {
        "stress_range": 320,
        "history": {"age_cycles": 3e5},
        "at_cycles": [4e5],
        "cycles_per_year": 1e4,
        "at_years": [30],
        "asymptotic": True,
        "service": SERVICE,
        "break_years": [5],
        "model_uncertainty": {"miner_cov": 0.3},
    },
    "tendon.endurance": _TENDON | {"cycles": 1e6, "qualification": {"stress_range": 280}},
    "load.rainflow": _COUNTING | {"slopes": [4], "bin_width": 5},
    "load.traffic": _TO_STRESS
    | {
        "slopes": [4],
        "equivalent_cycles": 1e7,
        "influence_line": table(position_m=[0, 5, 10], stress_per_kn=[0, 0.1, 0]),
        "beam": {"spans_m": [20], "section_m": 10},
        "section_modulus_mm3": 2e7,
        "traffic": "light",
        "vehicles_per_year": 1e4,
        "trains_per_day": {"5": 10},
        "million_tonnes_per_year": 10,
        "second_vehicle": True,
        "vehicles": [{"loads_kn": [100], "per_year": 1e4}],
        "records": table(load_1_kn=[100, 120]),
        "duration_years": 2,
        "load_unit": "t",
        "spacing_unit": "ft",
        "invalid_records": "skip",
        "direction": "both",
        "dynamic_factor": 1.2,
    },
    "load.spectral": {
        "slopes": [4],
        "equivalent_cycles": 1e7,
        "psd": table(frequency_hz=[1, 2], density=[50, 50]),
        "sea_states": table(hs_m=[2], tp_s=[8], share=[1]),
        "transfer_function": table(frequency_hz=[0, 1], stress_per_m=[9, 9]),
        "gamma": 2,
        "weibull": WEIBULL | {"shape": 1},
        "method": "narrow_band",
        "duration_years": 3,
    },
    "damage.assess": _COUNTING
    | {
        "field": BASQUIN,
        "spectrum": table(stress_range=[400], cycles=[1e5]),
        "signal": table(s=[0, 100, 0]),
        "shear": {"field": EC3 | {"category": 80, "stress_type": "shear"}, "spectrum": BLOCKS},
        "duration_years": 3,
        "confidence": 0.9,
        "gamma_ff": 1.1,
        "gamma_mf": 1.35,
        "dff": 2,
        "reference_probability": 0.01,
        "rule": "probability",
        "variant": "one_slope",
        "corten_dolan_slope": 3,
        "marco_starkey": {"stress_range": [100], "exponent": [2]},
        "probabilities": [0.3],
        "at_years": [70],
        "miner_at_failure": True,
        "least_life_cycles": 1000,
        "screening": True,
        "service": SERVICE,
        "model_uncertainty": DOUBT,
    },
    "crack.growth": {
        name: value for name, value in _COUNTING.items() if name not in ("mean_stress", "equivalent_cycles")
    }
    | {
        "signal": table(s=[0, 100, 0]),
        "final_m": 0.002,
        "toughness": 8,
        "load_factor": 1.2,
        "stress_ratio": 0.3,
        "permanent_stress": 100,
        "ratio_correction": {"model": "walker", "exponent": 0.5, "reference_ratio": 0.1},
        "retardation": {"model": "wheeler", "exponent": 1.5, "yield_strength": 700},
        "correlation": [["coefficient", "initial_m", 0.3]],
        "inspections": [{"years": 5, "found": False, "detection": {"model": "exponential", "mean_m": 0.001}}],
        "detection": {"model": "exponential", "mean_m": 0.003},
        "stress_range": 50,
        "spectrum": table(stress_range=[60], cycles=[1]),
        "cycles_per_year": 2e5,
        "duration_years": 2,
        "at_years": [40],
        "at_cycles": [9e6],
        "probabilities": [0.3],
        "target_index": 2,
        "horizon_years": 60,
        "target_cov": 0.1,
        "samples": 2000,
        "seed": 2,
    },
    "crack.fit": {
        "form": ["long", "wide"],
        "cycles_column": "absent",
        "size_column": "absent",
        "specimen_column": "absent",
        "size_unit": "m",
        "stress_range": 70,
        "exponent": 3.5,
        "scatter": "both",
    },
    "markov.fit": {
        "form": ["lives", "wide"],
        "cycles_column": "absent",
        "damage_column": "absent",
        "specimen_column": "absent",
        "damage_levels": [25, 30],
        "states": 90,
    },
    "markov.life": _TO_STRESS
    | {
        "levels": ANALYSES["markov.life"].example["levels"] | {"idle": {"mean": 900, "variance": 30_000}},
        "blocks": [{"level": "a", "cycles": 5}],
        "field": CASTILLO,
        "spectrum": table(stress_range=[400], cycles=[1]),
        "states": 60,
        "order": "random",
        "initial": [0.5, 0.5],
        "inspection": {"state": 3, "age_cycles": 100},
        "probabilities": [0.3],
        "at_cycles": [700],
        "samples": 20,
        "seed": 2,
    },
    "fem.life": {
        "plane": "strain",
        "poisson_ratio": 0.2,
        "strain_life": ANALYSES["fem.life"].example["strain_life"] | {"strength_coefficient": 900},
        "levels": {"twice": {"max": 2}},
        "correlations": [{"between": ["modulus", "axial"], "coefficient": 0.5}],
    },
    "extremes.fit": {
        "column": 7,
        "distribution": "weibull",
        "record": ["peaks", "series"],
        "record_years": 13,
        "step_hours": 3,
        "return_periods": [20],
        "first_month": 7,
        "least_coverage": 0.01,
        "threshold": 3.3,
        "separation_hours": 200,
        "location": 1,
        "ordinary_distribution": "normal",
    },
    "system.reliability": {
        "variables": BEAM["variables"] | {"idle": {"distribution": "normal", "mean": 0, "sd": 1}},
        "correlation": [["load", "strength", 0.3]],
        "order": ["absent"],
        "zones": [{"name": "span", "members": ["bending"]}],
        "system": {"fails_at": 2},
        "years": 50,
        "method": "importance_sampling",
        "target_cov": 0.01,
        "samples": 5000,
        "design": {"parameter": "factor", "reliability": 0.95, "lower": 0.5, "upper": 2},
        "seed": 2,
    },
}
# These list two values, of which the one is tried that the request does not already come to.
CHOICES = {
    "target": lambda kind, request: request.get("target", "life"),
    "form": lambda kind, request: stayline.run(kind, request).summary["form"],
    "record": lambda kind, request: stayline.run(kind, request).summary["record"],
}
