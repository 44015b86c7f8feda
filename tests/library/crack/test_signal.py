"""A record as a crack's load, against closed forms and against its own count."""

import math

import numpy as np
import pyarrow as pa
import pytest

import stayline
from stayline import InputError, examples
from stayline.core.units import SECONDS_A_YEAR
from stayline.crack.analyses.growth import reading
from tests.cracks import LAW, blocks, codes, grown, lognormal, paris_cycles

RECORD = {"columns": examples.synthetic_record()}
WAVE = np.append(np.tile([0.0, 100.0], 50), 0.0)
WHEELER = {"model": "wheeler", "exponent": 1.5, "yield_strength": 350}
WALKER = {"model": "walker", "exponent": 0.5}


def test_a_strain_record_with_its_rate_has_the_closed_form_in_years():
    signal = blocks(air=20 + WAVE / 100, gauge=5 * WAVE)
    result = grown(signal=signal, channel="gauge", unit="microstrain", elastic_modulus=200_000, sample_rate_hz=2)
    assert (result.cycles, codes(result)) == (pytest.approx(paris_cycles()), [])
    assert result.years == pytest.approx(paris_cycles() / 50 * 101 / 2 / SECONDS_A_YEAR)


@pytest.mark.parametrize("options", [{}, {"residue": "repeat", "gate": 5, "scale": -1.5, "offset": 60}])
def test_a_signal_is_retarded_as_the_listing_of_its_count_is(options):
    count = stayline.run("load.rainflow", {"signal": RECORD, **options})
    crack = {"retardation": WHEELER, "permanent_stress": 0}
    result = grown(signal=RECORD, **options, **crack)
    assert (result.summary, codes(result)) == (grown(spectrum={"job": count, "table": "cycles"}, **crack).summary, [])
    assert result.cycles > 1.1 * grown(signal=RECORD, **options).cycles


def test_a_random_crack_under_a_signal_fails_as_its_closed_form_says():
    law = LAW | {"coefficient": lognormal(1e-11, 0.5)}
    asked = {"at_cycles": [paris_cycles() / math.e], "target_cov": 0.03, "seed": 1}
    assert grown(signal=blocks(stress=WAVE), law=law, **asked).failure[0].probability == pytest.approx(0.02275, rel=0.1)


@pytest.mark.parametrize(
    ("stresses", "peak", "warned"),
    [(WAVE, {"offset": 300}, []), (WAVE, {"permanent_stress": 300}, []), (WAVE + 300, {}, ["peaks_assumed"])],
)
def test_the_records_peak_and_the_dead_load_set_fracture(stresses, peak, warned):
    result = grown(signal=blocks(stress=stresses), toughness=60, **peak)
    assert (result.end_m, codes(result)) == (pytest.approx((60 / 400) ** 2 / math.pi), warned)


def test_too_many_cycles_lose_their_order_and_keep_their_greatest_peak():
    signal = pa.table({"stress": np.append(np.tile([300.0, 400.0], 250_010), 300.0)})
    crack = {"toughness": 60, "permanent_stress": 0, "retardation": WHEELER, "ratio_correction": WALKER}
    result = grown(signal=signal, **crack)
    assert result.cycles == pytest.approx(paris_cycles(final=(60 / 400) ** 2 / math.pi, stress=200), rel=1e-6)
    assert {"order_not_used", "peaks_assumed"} <= set(codes(result))


def test_doubts_about_the_record_reach_the_result():
    assert codes(grown(signal={"columns": {"stress": [0, 100, None, 0, 100]}})) == ["missing_samples"]
    assert codes(grown(signal=blocks(stress=WAVE / 1e6))) == ["suspect_unit"]
    assert codes(grown(signal=RECORD, duration_years=1)) == ["two_clocks"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"signal": blocks(a=WAVE, b=2 * WAVE)}, "channel: is needed"),
        ({"signal": blocks(stress=[5, 5, 5])}, "signal: has no cycles"),
        ({"signal": blocks(stress=WAVE), "gate": 200}, "signal: has no cycles"),
        ({"signal": blocks(stress=WAVE), "at_years": [1]}, "at_years: needs"),
        ({"signal": blocks(stress=WAVE), "stress_range": 100}, "give one of"),
        ({"channel": "stay-7"}, "give one of"),
        ({"gate": 5}, "gate applies to a signal"),
        ({"channel": "stay-7", "stress_range": None, "scale": 2}, "scale applies to a signal"),
    ],
)
def test_what_cannot_be_counted_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        grown(**changes)


def test_a_signal_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(reading, "MOST_ROWS", 100)
    with pytest.raises(InputError, match=r"signal: has 101 rows.*load\.rainflow"):
        grown(signal=blocks(stress=WAVE))
