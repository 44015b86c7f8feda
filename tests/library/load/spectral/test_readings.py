"""The units and the faults of densities, transfer functions and sea states."""

import numpy as np
import pytest

import stayline
from stayline import load

F = np.array([0.02, 0.1, 0.2, 0.4])
S = np.array([0.0, 900, 300, 0])
H = np.array([4.0, 10, 14, 0])
PSD = {"frequency_hz": F, "density": S}
TRANSFER = {"frequency_hz": F, "stress_per_m": H}
STATES = {"hs_m": np.array([2.0, 6]), "tp_s": np.array([7.0, 11]), "share": np.array([0.9, 0.1])}
SEA = {"sea_states": STATES, "transfer_function": TRANSFER}
TURN = 2 * np.pi


def states(**columns):
    return SEA | {"sea_states": {name: cells for name, cells in (STATES | columns).items() if cells is not None}}


@pytest.mark.parametrize(
    "psd",
    [
        {"omega [rad/s]": TURN * F, "S(ω) [MPa²/(rad/s)]": S / TURN},
        {"frequency (rad/s)": TURN * F, "PSD (MPa^2 s/rad)": S / TURN},
        {"omega": TURN * F, "psd_mpa2_per_hz": S},
        {"freq_rad_s": TURN * F, "density [(N/mm²)²/Hz]": S},
        {"f [Hz]": F, "S(f) [Pa2/Hz]": 1e12 * S},
        {"f_hz": F, "stress psd, ksi^2/Hz": S / 6.894757293**2},
        {"Frequency in Hz": F, "psd": S},
    ],
)
def test_a_density_is_the_same_in_any_units(psd):
    result = load.spectral(psd=psd)
    assert (result.moments, result.warnings) == (pytest.approx(load.spectral(psd=PSD).moments), [])


@pytest.mark.parametrize(
    "request_",
    [
        SEA | {"transfer_function": {"omega_rad_s": TURN * F, "RAO [kPa/m]": 1e3 * H, "phase [deg]": F}},
        SEA | {"transfer_function": {"period_s": 1 / F, "stress_per_ft": 0.3048 * H}},
        SEA | {"transfer_function": {"T [s]": 1 / F[::-1], "|H(f)| [MPa/m]": H[::-1]}},
        SEA | {"sea_states": {"Hs [ft]": STATES["hs_m"] / 0.3048, "Tp": [7, 11], "Probability [%]": [90, 10]}},
        SEA | {"sea_states": {"Hm0 (m)": [2, 6], "Peak period (s)": [7, 11], "hours": [900, 100], "id": [1, 2]}},
        states(share=STATES["share"] * 0.998),
    ],
)
def test_a_sea_is_the_same_in_any_units(request_):
    result = load.spectral(**request_)
    assert (result.moments, result.warnings) == (pytest.approx(load.spectral(**SEA).moments), [])


def test_a_density_beside_radians_is_taken_per_radian_with_a_warning():
    result = load.spectral(psd={"omega": TURN * F, "density": S / TURN})
    assert result.moments == pytest.approx(load.spectral(psd=PSD).moments)
    assert [warning["code"] for warning in result.warnings] == ["suspect_unit"]


@pytest.mark.parametrize(
    ("request_", "code", "quoted"),
    [
        ({"psd": {"frequency": F, "density": S}}, "suspect_unit", "'frequency' names no unit"),
        ({"psd": {"frequency_hz": F, "two-sided psd": S}}, "how_read", "'two sided psd' is not understood"),
        ({"psd": PSD | {"density": 1e5 * S}}, "suspect_unit", "Check the units of psd"),
        (SEA | {"transfer_function": {"frequency_hz": F[:3], "stress_per_m": H[:3]}}, "cut_short", "0.02 to 0.2 Hz"),
        (SEA | {"transfer_function": TRANSFER | {"frequency_hz": TURN * F}}, "cut_short", "unit of frequency"),
        (SEA | {"transfer_function": {"f_hz": F, "stress range [MPa/m]": H}}, "how_read", "'stress range'"),
        ({"psd": {"frequency_hz": np.arange(20), "density": [900, 400] + [5] * 18}}, "implausible_values", "at 0 Hz"),
        # For 100 / f from 1 to 100 Hz, the integral is 100 ln(100) and the trapezium 4999.5.
        ({"psd": {"frequency_hz": [1, 100], "density": [100, 1]}}, "how_read", "would give 9% of that variance"),
        (states(heading=[0, 90]), "unread_columns", "'heading'"),
        (states(hs_m=[7, 11], tp_s=[4, 6]), "implausible_values", "would break"),
        (states(gamma=[1, 2]) | {"gamma": 3.3}, "unused_parameter", "gamma has no effect"),
    ],
)
def test_doubts_are_warned_of(request_, code, quoted):
    (warning,) = load.spectral(**request_).warnings
    assert warning["code"] == code
    assert quoted in warning["message"]


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        ({"psd": PSD | {"density": [0, 5, -2, 0]}}, "psd: data row 3, column 'density': -2 is negative"),
        ({"psd": PSD | {"density": 0 * S}}, "is 0 in every row"),
        ({"psd": PSD | {"density": 1e12 * S}}, "check the units of psd"),
        ({"psd": PSD | {"density": 1e-300 * S}}, "check the units of psd"),
        ({"psd": PSD | {"frequency_hz": F[[0, 2, 1, 3]]}}, "row 3.* is out of order"),
        ({"psd": PSD | {"frequency_hz": F - 0.2}}, "one-sided"),
        ({"psd": {"frequency_hz": F, "psd [g²/Hz]": S}}, "cannot be brought to MPa²/Hz"),
        ({"psd": {"frequency_hz": F, "psd [MPa/√Hz]": S}}, "cannot be brought to MPa²/Hz"),
        ({"psd": {"frequency_hz": [1], "density": [1]}}, "at least 2 rows"),
        (states(share=[0.6, 0.1]), "sum to 0.7, and must sum to 1"),
        (states(share=[90, 10]), r"share \[%\]"),
        (states(share=[1.1, -0.1]), "is negative"),
        (states(hs_m=[200, 600]), "is outside 0 to 30 m"),
        (states(hs_m=[0, 0]), "no waves"),
        (states(tp_s=None, period_s=[7, 11]), "needs a column tp_s or tz_s"),
        (SEA | {"transfer_function": TRANSFER | {"stress_per_m": -H}}, "is negative"),
        (SEA | {"transfer_function": TRANSFER | {"frequency_hz": F / 100}}, "where these seas have no waves"),
        (SEA | {"sea_states": {"Tz/Hs": [5], "1.5": [1]}}, "Make that Hs/Tp or Hs/Tz"),
        (SEA | {"sea_states": {"Hs/Tz": [1], "5": [1], "Sum": [1]}}, "ignore_column=Sum"),
        (SEA | {"sea_states": {"Hs/Tz": ["1", "Sum"], "5": [1, 1]}}, "no row of sums"),
        (SEA | {"sea_states": {"Hs/Tz": [1, None], "5": [1, 1]}}, "row 2 has no height"),
        (SEA | {"sea_states": {"Hs/Tz": [1], "5": [0.5], "6": [0.2]}}, "sum to 0.7"),
        ({"sea_states": STATES}, "need each other"),
        (SEA | {"psd": PSD}, "give one of psd, sea_states and weibull"),
    ],
)
def test_refusals_name_their_cause(request_, cause):
    with pytest.raises(stayline.InputError, match=cause):
        load.spectral(**request_)


@pytest.mark.parametrize(
    "text", ["Hs/Tp,7,9,11\n2,900,0,\n6,,,100\n", "Hs [m] \\ Tp [s];7,0;11,0\n2,0;0,9;0\n6,0;0;0,1\n"]
)
def test_a_scatter_diagram_is_its_cells(text, tmp_path):
    (file := tmp_path / "scatter.csv").write_text(text)
    result = load.spectral(sea_states=stayline.read(file), transfer_function=TRANSFER)
    assert (result.moments, result.warnings) == (pytest.approx(load.spectral(**SEA).moments), [])


def test_a_title_that_calls_a_density_two_sided_is_warned_of(tmp_path):
    (file := tmp_path / "psd.csv").write_text("Two-sided spectrum at the weld\nfrequency_hz,density\n1,50\n3,50\n")
    (warning,) = load.spectral(psd=file).warnings
    assert "must be doubled" in warning["message"]
