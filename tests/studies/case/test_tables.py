"""A table reads as it looks: a unit counts wherever a person puts it."""

import datetime
import re
import zipfile

import openpyxl
import pytest

from studies.case import load_case, parse_quantity, read_table
from studies.common.errors import InputError
from studies.sweep.designs import designs
from studies.sweep.study import load_study


def workbook(path, rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(path / "t.xlsx")
    return path / "t.xlsx"


def text_table(path, rows):
    (path / "t.csv").write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")
    return path / "t.csv"


def formatted(path, heading, value, number_format):
    return workbook(
        path, [[heading], [value]], lambda sheet: setattr(sheet["A2"], "number_format", number_format)
    )


def with_cell_xml(path, cell, calculated=False):
    """A workbook whose cell B2 is as another program would save it."""
    source = workbook(path, [["clamp", "torque"], [7, "=A2"]])
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(path / "other.xlsx", "w") as new:
        for name in old.namelist():
            text = re.sub(r'<c r="B2".*?</c>', cell, old.read(name).decode())
            new.writestr(name, text.replace('fullCalcOnLoad="1"', "") if calculated else text)
    return path / "other.xlsx"


each_kind_of_file = pytest.mark.parametrize("save", [workbook, text_table])


@each_kind_of_file
@pytest.mark.parametrize(
    "head",
    [
        [["Design", "Teeth", "Torque", "Speed"], ["", "", "kN*m", "1/min"]],
        [["name", "coupling.teeth", "loads.torque", "loads.speed"], ["unit", "[-]", "[kNm]", "(rpm)"]],
        [["", "-", "kNm", "rpm"], ["Case", "Teeth", "Torque", "Speed"]],
        [["Design", "Teeth", "Torque (kNm)", "Speed"], ["", "1", "kN·m", "rpm"]],
        [["Design", "Teeth", "Torque in kNm", "speed_rpm"]],
    ],
)
def test_units_in_a_heading_or_a_row_of_their_own(tmp_path, save, head):
    path = save(tmp_path, [*head, ["m", 24, 2.5, 900], ["N", 27, 5, 800]])
    cases = [each.case for each in designs(load_study({"base": "curvic-baseline", "table": str(path)}))]
    assert [(case.name, case.coupling.teeth, case.loads.torque) for case in cases] == [
        ("m", 24, 2.5e6),
        ("N", 27, 5e6),
    ]


@each_kind_of_file
@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["Torque (Nm)"], ["kNm"], [1]], "in Nm, as its heading says, or in kNm"),
        ([["Torque"], ["kilonm"], [1]], "row of units"),
        ([["Torque"], ["kN"], [1]], "kN is a force"),
        ([["Speed"], ["1/s"], [1]], "radians a second"),
        ([["Torque"], [1], ["kNm"], [1]], "right under the header"),
    ],
)
def test_doubtful_units_refuse_the_whole_table(tmp_path, save, rows, words):
    with pytest.raises(InputError, match=words):
        read_table(save(tmp_path, rows))


@each_kind_of_file
def test_pitch_errors_take_a_row_of_units(tmp_path, save):
    path = save(tmp_path, [["Tooth", "Drive"], ["no.", "µm"], *([tooth, 3] for tooth in range(1, 49))])
    assert load_case("hirth", {"pitch_errors.file": str(path)}).pitch_errors.drive == (0.003,) * 48


@pytest.mark.parametrize(
    ("heading", "value", "number_format", "newtons"),
    [
        ("clamp", 7.5, '0.0 "kN"', 7500),
        ("clamp", 7.5, r"0.0\ \k\N", 7500),
        ("clamp", 7.5, "#,##0.00 [$kN-409]", 7500),
        ("clamp", 7.5, 'General" kN"', 7500),
        ("clamp", 7.5, '"kN "0.0', 7500),
        ("clamp", 7.5, '0.0E+00" kN"', 7500),
        ("clamp (kN)", 7.5, '0" kN"', 7500),
        ("clamp (kN)", 7.5, "#,##0.00_);[Red](#,##0.00)", 7500),
        ("clamp", 7500, '0.0," kN"', 7500),
        ("clamp (N)", 7500, '0.0," kN"', 7500),
        ("clamp (kN)", 7500, '0.0," kN"', 7500),
        ("clamp", 7500, '0.0,"k"', 7500),
        ("clamp", 7.5e6, '[>=1000000]0.0,," MN";[>=1000]0.0," kN";0" N"', 7.5e6),
        ("clamp", 75, '[>=1000000]0.0,," MN";[>=1000]0.0," kN";0" N"', 75),
        ("clamp", -7.5, '0" N";[Red]\\(0.0" kN"\\);"-"', -7500),
        ("clamp", 0, '0" kN";-0" kN";"-"', 0),
        ("clamp", "7.5", '@" kN"', 7500),
    ],
)
def test_a_cell_means_what_its_format_shows(tmp_path, heading, value, number_format, newtons):
    (row,) = read_table(formatted(tmp_path, heading, value, number_format)).rows
    assert parse_quantity(row["loads.clamp"], "force") == newtons


def test_a_format_may_only_decorate_a_number(tmp_path):
    for key, value, shown in (("friction", 0.12, "0%"), ("teeth", 24, '0" teeth"'), ("addendum", 2, '"Ø"0')):
        assert [*read_table(formatted(tmp_path, key, value, shown)).rows[0].values()] == [str(value)]


@pytest.mark.parametrize(
    ("heading", "value", "number_format", "words"),
    [
        ("clamp (N)", 7.5, '0.0" kN"', "7.5 kN, as its number format shows, or 7.5 N"),
        ("clamp (kN)", 7500, "0.0,", "7.5 kN, as its number format shows, or 7500 kN"),
        ("clamp", 0.5, "0%", "50, as its number format shows, or 0.5"),
        ("addendum", datetime.date(2024, 5, 1), "d-mmm", "date"),
    ],
)
def test_a_cell_with_two_readings_is_refused_with_both(tmp_path, heading, value, number_format, words):
    with pytest.raises(InputError, match=words):
        read_table(formatted(tmp_path, heading, value, number_format))


def test_a_formula_counts_only_if_it_was_calculated(tmp_path):
    zero, blank = '<c r="B2"><f>A2*2</f><v>0</v></c>', '<c r="B2" t="str"><f>""</f><v></v></c>'
    with pytest.raises(InputError, match="never calculated"):
        read_table(with_cell_xml(tmp_path, zero))
    assert read_table(with_cell_xml(tmp_path, zero, calculated=True)).rows[0]["loads.torque"] == "0"
    assert read_table(with_cell_xml(tmp_path, blank)).rows == ({"loads.clamp": "7"},)
    (row,) = read_table(with_cell_xml(tmp_path, '<c r="B2" t="e"><f>1/0</f><v>#DIV/0!</v></c>')).rows
    with pytest.raises(InputError, match="spreadsheet's error"):
        load_case("hirth", row)


def test_the_visible_sheet_is_read_and_named_and_another_can_be_chosen(tmp_path):
    def add_sheets(first):
        first.sheet_state = "hidden"
        first.parent.create_sheet("Read me").append(["These are the designs"])
        for name, clamp in (("Spring", 2), ("Autumn", 3)):
            sheet = first.parent.create_sheet(name)
            sheet.append(["clamp"])
            sheet.append([clamp])
        first.parent.active = 1

    study = {"base": "hirth", "table": str(workbook(tmp_path, [["clamp"], [1]], add_sheets))}
    unchosen, chosen = load_study(study), load_study(study | {"sheet": "autumn"})
    assert (unchosen.table, chosen.table) == (({"loads.clamp": "2"},), ({"loads.clamp": "3"},))
    assert '"Spring" is the one' in unchosen.warnings[0] and not chosen.warnings
    with pytest.raises(InputError, match="Did you mean Autumn"):
        load_study(study | {"sheet": "Autum"})


def test_merged_cells_hold_for_every_row_and_hidden_ones_are_named(tmp_path):
    def arrange(sheet):
        for cells in ("A1:C1", "A2:A3", "B3:C3", "B4:B5"):
            sheet.merge_cells(cells)
        sheet.row_dimensions[5].hidden = sheet.column_dimensions["C"].hidden = True

    rows = [["Clamp"], ["teeth", "clamp", "axial thrust"], [None, "kN"], [24, 60, 1], [27, None, 2]]
    table = read_table(workbook(tmp_path, rows, arrange))
    assert table.rows[1] == {"coupling.teeth": "27", "loads.clamp": "60 kN", "loads.axial_thrust": "2 kN"}
    columns, lines = (notice.text for notice in table.notices)
    assert "loads.axial_thrust" in columns and ": 5." in lines


@each_kind_of_file
def test_a_table_given_as_a_study_points_to_the_key(tmp_path, save):
    with pytest.raises(InputError, match='table = "t'):
        load_study(save(tmp_path, [["teeth"], [24]]))


def test_numbers_typed_as_text_in_a_workbook_settle_their_marks_as_in_csv(tmp_path):
    (row,) = read_table(
        workbook(tmp_path, [["addendum", "dedendum", "torque"], ["0,5", "1,125", 2.125]])
    ).rows
    assert list(row.values()) == ["0,5", "1.125", "2.125"]
    with pytest.raises(InputError, match="2000 or 2"):
        read_table(workbook(tmp_path, [["addendum", "torque"], ["0,5", "2.000"]]))


def test_a_fence_capitals_and_a_total_do_not_mislead(tmp_path):
    table = read_table(
        text_table(
            tmp_path, [["```csv"], ["NAME", "ADDENDUM (µm)".upper()], ["a", 900], ["Total", 900], ["```"]]
        )
    )
    assert [parse_quantity(row["coupling.addendum"], "length") for row in table.rows] == [0.9, 0.9]
    assert [notice.code for notice in table.notices] == ["total_row"]


@pytest.mark.parametrize(
    ("last_row", "words"),
    [
        ("Mean,1 um,2 um", 'the row "Mean" counts like the others'),
        ("last,,2 um", 'line 25: drive = "": the cell is empty'),
        ("last,1 um,2", "only some cells under drive and coast have a unit"),
    ],
)
def test_pitch_errors_are_doubted_as_a_duty_is(tmp_path, last_row, words):
    path = tmp_path / "errors.csv"
    start = "name,drive,coast\n" + "one,0.0,3 um\n" * 23
    path.write_text(start + "last,1 um,2 um")
    errors = load_case("curvic-baseline", {"pitch_errors.file": path}).pitch_errors
    assert (errors.drive[0], errors.drive[-1], errors.coast[-1]) == (0, 0.001, 0.002)
    path.write_text(start + last_row)
    with pytest.raises(InputError, match=words):
        load_case("curvic-baseline", {"pitch_errors.file": path})
