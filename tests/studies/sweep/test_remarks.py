"""A design table's own labels and notes, and the words for keys and results."""

import csv
import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from studies import InputError
from studies.case.keys import SCHEMAS
from studies.cli.app import app
from studies.report import write_report
from studies.sweep import run_study
from studies.sweep.labels import key_label, result_label
from studies.sweep.results import result_names
from studies.sweep.study import load_study

TABLE = [
    ["Root radius (mm)", "Design", "Label", "Drawing no.", "Status", "Notes (free text)"],
    ["0,5", "A", "[red]x", "1.200", "draft", "=1+1 <b>bold</b>"],
    ["9", "B", "", "007", "", "12"],
    ["", "", "", "", "", "A footnote"],
]


def study(folder, rows, more="", name="d.csv"):
    if name == "d.csv":
        (folder / name).write_text("\n".join(";".join(row) for row in rows))
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cell in book.active[2]:
            cell.data_type = "s"
        book.save(folder / name)
    (folder / "s.toml").write_text(f'base = "curvic-baseline"\ntable = "{name}"\n{more}')
    return folder / "s.toml"


@pytest.mark.parametrize("name", ["d.csv", "d.xlsx"])
def test_labels_and_notes_reach_every_output_as_text(tmp_path, fake_solver, figures, name):
    out = tmp_path / "out"
    source = study(tmp_path, TABLE, 'labels = ["status"]', name)
    shown = CliRunner().invoke(app, ["sweep", str(source), "--out", str(out)], env={"COLUMNS": "120"}).stdout
    assert all(text in shown for text in ("Root radius, mm", "[red]x", "1.200", "=1+1 <b>bold</b>"))
    keys = ["name", "label", "drawing_no", "table_status", "notes_free_text", "status"]
    expected = [
        ["A", "[red]x", "1.200", "draft", "=1+1 <b>bold</b>", "ok"],
        ["B", "", "007", "", "12", "invalid"],
    ]
    rows = json.loads((out / "study.json").read_text())["rows"]
    assert [[row[key] for key in keys] for row in rows] == expected
    with (out / "results.csv").open(encoding="utf-8") as file:
        assert [row["notes_free_text"] for row in csv.DictReader(file)] == ["'=1+1 <b>bold</b>", "12"]
    note = openpyxl.load_workbook(out / "results.xlsx").active[2][-1]
    assert (note.value, note.data_type) == ("=1+1 <b>bold</b>", "s")
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "=1+1 &lt;b&gt;bold" in page and "<button>Drawing no.</button>" in page


def test_a_note_has_no_say_in_what_a_comma_means(tmp_path):
    rows = [["addendum", "dedendum", "notes"], ["1,696", "2,13", "2.5 times the old one"]]
    assert load_study(study(tmp_path, rows)).table[0]["coupling.addendum"] == "1.696"


@pytest.mark.parametrize(
    ("heading", "cell", "more", "message"),
    [
        ("root_raduis", "0.5", "", "Did you mean coupling.root_radius"),
        ("Materal", "steel", "", "Did you mean material"),
        ("No of teeth", "24", "", "Did you mean coupling.teeth"),
        ("Owner", "me", "", r'labels = \["owner"\]'),
        ("ID", "75", "", "Did you mean coupling.inner_diameter"),
        ("Teeth", "24", 'labels = ["Teeth"]', "is a case key"),
    ],
)
def test_a_column_that_may_be_a_key_is_never_taken_for_a_label(tmp_path, heading, cell, more, message):
    with pytest.raises(InputError, match=message):
        load_study(study(tmp_path, [["clamp", heading], ["60000", cell]], more))


def test_designs_in_the_study_file_take_notes_too():
    loaded = load_study({"base": "hirth", "designs": [{"loads.clamp": 9e4}, {"notes": "as\ndrawn"}]})
    assert (loaded.varied, loaded.remarks[0].texts) == (["loads.clamp"], ("", "as drawn"))


def test_every_key_and_result_has_words_of_its_own():
    owners = {"steps": "steps.1", "body": "body.convex", "discs": "discs.1", "joints": "joints.1"}
    keys = {
        f"{owners.get(table, table)}.{key}"
        for table, schemas in SCHEMAS.items()
        for each in schemas
        for key in each.model_fields
    }
    labels = [*map(key_label, keys), *map(result_label, result_names())]
    assert [each for each in labels if labels.count(each) > 1 or {".", "_"} & set(each)] == []
    assert key_label("body.convex.section.4.3") == "Corner 4 fillet radius (convex body)"
    assert key_label("steps.1.2x over.temperature.bolt") == "Temperature (step 1.2x over, bolt)"


def test_an_inch_study_has_inch_axes(tmp_path, fake_solver, figures):
    run_study(
        {"base": "curvic-baseline", "vary": {"coupling.root_radius": [0.02]}}, tmp_path, {"units": "inch"}
    )
    panel = figures["coupling.root_radius"]().axes[0]
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("Root radius, in", "Stress, psi")


def test_an_old_studys_report_has_words_and_lives_to_two_figures(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[2] / "release/0.1.0/study", tmp_path / "old")
    saved = json.loads((folder / "study.json").read_text())
    for key, label in (("repeats_to_crack", "Repeats"), ("fretting.parts.1.count", "Fretting.parts.1.count")):
        saved["columns"].append({"key": key, "label": label, "unit": "", "main": True})
        saved["rows"][1][key] = 123456.0
    (folder / "study.json").write_text(json.dumps(saved))
    page = write_report(folder).read_text(encoding="utf-8")
    assert all(f">{each}<" in page for each in ("Clamp, N", "120000", "Fretting count (part 1)"))


def test_a_label_named_as_a_result_is_kept_apart_from_it(tmp_path, fake_solver, figures):
    old = "peak_root_von_mises_psi"
    designs = [{"coupling.root_radius": radius, old: "12345"} for radius in ("0.5 mm", "9 mm")]
    rows = run_study({"base": "gleason-rotor", "labels": [old], "designs": designs}, tmp_path)["rows"]
    assert [row[f"table_{old}"] for row in rows] == ["12345"] * 2 and rows[1][old] is None
