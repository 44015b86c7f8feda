"""Telling a file's kind from its headers and first rows."""

import pytest

from stayline.tables.detection import detect
from stayline.tables.files import open_file
from stayline.tables.options import Options


def rows(header, row, count=1200):
    return "\n".join([header, *(row(number) for number in range(count))]).strip()


FILES = {
    "sn_tests": [
        "stress_range,cycles,runout\n630,53000,false\n260,2e6,true",
        "Schwingbreite (MPa);Lastspiele;Ergebnis\n390,5;120.000;Bruch\n280,0;2.000.000;Durchläufer",
        "Stress amplitude,Cycles to failure\n500,1200\n100,9000000",
        "Deltasigma,N\n385,51000\n385,57000\n300,400000",
        "Date,Load range (kN),Area (mm2),Cycles\n2024-01-02,15,38.5,120000\n2024-01-09,15,38.5,170000",
        "390\t120000\n390\t150000\n280\t1730000",
        "No,Smax (MPa),Smin (MPa),Nf\n1,500,50,0.078\n2,450,45,0.21",
        "level,cycles,outcome\n1,120000,failure\n2,2000000,run-out",
    ],
    "spectrum": [
        "Stress range (MPa),Count\n90,150\n70,4150",
        "Stress range (MPa),Cumulative cycles\n90,150\n70,4150",
        "Stress range (MPa),Cycles\n0-10,90000\n10-20,4000\n20-30,150",
        "stress_range,cycles\n180,2e4\n80,1e6\n30,2e7",
        "stress_range,cycles\n80,0.5\n80,1\n70,12",
        "Stress range,n,N\n90,150,2e5\n70,4150,9e5",
        "From (MPa),To (MPa),Cycles\n10,20,4000\n20,30,150",
        "Schwingbreite (MPa);Lastspiele\n40;55\n30;230\n20;808",
        "Range/Mean,0,10,20\n10,5,9,2\n20,1,3,0",
    ],
    "signal": [
        "time,strain\n0,1\n0.1,5",
        "Zeit;Achse 1;Achse 2;Achse 3\n0;1;2;3\n1;2;3;4",
        "time,load_1,load_2,S1,S2\n0,1,2,3,4\n1,2,3,4,5",
        rows("", lambda number: str(number % 17)),
        rows("Time (s),Cycles,Stress (MPa)", lambda number: f"{number},{number // 4},{number % 4 * 50}"),
    ],
    "vehicles": [
        "load_1_kn,load_2_kn,spacing_1_m\n60,100,4",
        "Date,GVW,W1,W2,S1\n2024-01-02,160,60,100,4",
        "Achslast 1 (t);Achslast 2 (t);Achsabstand 1 (m)\n6;10;4",
    ],
    "members": ["name,category,channel,factor\nD1,71,north,0.9"],
    "table": [
        "Year,SeaLevel\n1923,4.03\n1924,3.83",
        "specimen,stress_range,cycles,crack_mm\na,60,0,9\na,60,5000,9.2",
        "gauge_length_mm,strength_GPa\n10,1.901\n10,2.132",
        rows("position_m,stress_per_kn", lambda number: f"{number / 10},{number % 7}"),
        rows("frequency_hz,psd", lambda number: f"{number / 100},{number % 7}"),
    ],
}


def kind_of(folder, text, **options):
    (folder / "file").write_text(text + "\n", encoding="utf-8")
    return detect(open_file(folder / "file", Options(**options))).kind.name


@pytest.mark.parametrize(
    ("kind", "text"), [(kind, text) for kind in FILES for text in FILES[kind]], ids=lambda text: text[:30]
)
def test_a_files_kind_is_told(tmp_path, kind, text):
    assert kind_of(tmp_path, text) == kind


def test_an_option_of_one_kind_settles_it(tmp_path):
    either = "Stress range (MPa),Cycles\n90,1500\n70,41500"
    assert kind_of(tmp_path, either, cumulative=False) == "spectrum"
    assert kind_of(tmp_path, either, runout_at=41500) == "sn_tests"
