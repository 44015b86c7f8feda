"""Members from people's spreadsheets, and back."""

import openpyxl
import pytest

from stayline import InputError, structure
from stayline.structure.analyses.members import Member
from stayline.structure.analyses.spreadsheet import table_of
from stayline.tables.export import as_csv
from stayline.tables.sources import MemorySource
from stayline.tables.xlsx import as_xlsx
from tests.library.structure.test_assess import CRACKED, DETAIL, LINE, STAY, WIRE


@pytest.fixture
def read(tmp_path):
    def read(text, **fields):
        (tmp_path / "members.csv").write_text(text, encoding="utf-8")
        return structure.read_members(tmp_path / "members.csv", fields)

    return read


def test_a_typed_sheet_is_read_with_its_units(read):
    found = read(
        "Stay;Field;Wires;Length [ft];Stress range [ksi];Cycles per year;Factor;Installed;Corrosion\n"
        "1;wire;120;100;10;100000;1,05;1996;none\n"
        "2;wire;80;150,5;20;200000;;;severe\n",
        wire=WIRE,
    )
    first, second = found.members.values()
    assert list(found.members) == ["1", "2"]
    assert (first["field"], first["load_factor"], first["installed"]) == (WIRE, 1.05, "1996-01-01")
    assert (second["tendon"]["length_m"], second["stress_range"]) == pytest.approx((45.8724, 137.895146))
    assert "load_factor" not in second
    (warning,) = found.warnings
    assert (warning["code"], "'Corrosion'" in warning["message"]) == ("unread_columns", True)
    result = structure.assess(members=found.members, warnings=found.warnings, age_years=30, target_index=3)
    assert warning in result.warnings


def test_a_row_of_units_holds_under_the_parameters_own_names_too(read):
    field = "field.model,field.curve,field.environment,field.thickness_mm,field.thickness_exponent"
    header = f"name,{field},stress_range,cycles_per_year"
    (member,) = read(f"{header}\n,,,,,,ksi,\nA,dnv,D,air,30,0.2,10,1000\n").members.values()
    assert (member["stress_range"], member["field"]["thickness_mm"]) == (pytest.approx(68.947573), 30)


ROWS = [
    ["Register of the north bridge"],
    ["name", "channel", "wires", "length", "remark"],
    [None, None, None, "mm", None],
    ["Weld 1", "gauge 1", None, None, "by the pier"],
    ["#A", "gauge 1"],
    ["S1", "gauge 2", 100, 20_000],
    ["Total", "gauge 3"],
    ["Weld 2", "gauge 3"],
]


@pytest.mark.parametrize("form", [",", ";", "\t", "xlsx"])
def test_rows_without_a_number_are_members_too(tmp_path, form):
    rows = [["field.job" if row is ROWS[1] else None if row in ROWS[:3] else "job_1"] for row in ROWS]
    rows = [[*row, *[None] * (5 - len(row)), *last] for row, last in zip(ROWS, rows, strict=True)]
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(tmp_path / "members")
    else:
        (tmp_path / "members").write_text("\n".join(form.join(str(cell or "") for cell in row) for row in rows))
    found = structure.read_members(tmp_path / "members")
    assert list(found.members) == ["Weld 1", "#A", "S1", "Total", "Weld 2"]
    assert (found.members["S1"]["tendon"], found.warnings) == ({"wires": 100, "length_m": 20}, [])


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_what_is_exported_is_read_back_the_same(tmp_path, form):
    given = {
        "=S1.1": STAY | {"tendon": STAY["tendon"] | {"break_years": []}, "installed": "1999-12-31"},
        "007": CRACKED | {"remark": "-2 m, by the pier"},
        "D": DETAIL | {"field": {"job": "job_1"}, "load_factor": 1 / 3},
        "E": {"field": LINE, "spectrum": {"columns": {"stress_range": [1, 2], "cycles": [3, 4]}}, "duration_years": 1},
        "F": {"channel": "12", "field": {"model": "ec3", "category": 71, "constant_amplitude": True}},
        "G": CRACKED | {"crack": CRACKED["crack"] | {"initial_m": 1e-3, "inspections": [{"years": 2, "found": True}]}},
    }
    members = {name: Member.model_validate(member) for name, member in given.items()}
    source = MemorySource(table_of(members))
    (tmp_path / "members").write_bytes(as_xlsx(source, "members") if form == "xlsx" else b"".join(as_csv(source)))
    found = structure.read_members(tmp_path / "members")
    assert {name: Member.model_validate(member) for name, member in found.members.items()} == members
    assert found.warnings == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("wires,channel\n5,a", "needs a column 'name'"),
        ("name,channel\nA,a\nA,b", "row 2 of the members repeats the name 'A'"),
        ("name,channel\nA,a\n,b", "row 2 of the members has no name"),
        ("name,channel\nA,a\nChecked in May", "members.Checked in May: give one load"),
        ("name,channel,sensor\nA,a,b", "both 'channel' and 'sensor'"),
        ("name,channel,field\nA,a,steel", "members.A.field: 'steel' is not among"),
        ("name,channel,wires\nA,a,120", "members.A.tendon.length_m: is required"),
        ("name,channel,tendon.wyres\nA,a,120", "members.A.tendon.wyres: unknown field"),
        ("name,channel,factor [%]\nA,a,110", "does not suit"),
        ("name,channel,factor\nA,a,about 2", "members.A.load_factor"),
    ],
)
def test_a_faulty_sheet_is_refused_by_its_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
