"""The page to sign and the one screen. Long histories are made by repeating a saved step, with no solve."""

import html
import io
import json
import re
import shutil
import subprocess
from contextlib import redirect_stdout
from pathlib import Path

import pytest
from typer.testing import CliRunner

import studies
from studies.case import read_raw
from studies.cli.app import app
from studies.cli.screen import screen_of
from studies.cli.terminal import print_run
from studies.handbook.checking import assessed
from studies.report.drawing import style
from studies.report.duty import duty_of
from studies.report.findings import fingerprint
from studies.report.first_page import first_page
from studies.report.history import history_plot
from studies.report.particulars import materials_table
from studies.report.reasons import fitted, reason_lines
from studies.report.run import run_content
from studies.report.tables import number_text
from studies.report.writing import fill_template
from studies.result.result import Result
from studies.result.summary import Reason, Summary, Verdict

SAVED = Path(__file__).parents[2] / "release/0.1.0-4c34e9a/sector/summary.json"
GOVERNING = 17
RECORD = {"date": "2001-02-03T04:05:06+02:00", "source": "<rev B>.toml", "overrides": ["loads.clamp=58 kN"]}


def history(count, step_name="point", **changes):
    """Step n has a torque of 10·n N·m and a root stress of 100 + n MPa, but for the governing one's 400."""
    saved = json.loads(SAVED.read_text())
    steps = [
        {"name": f"{step_name} {n}", "clamp": "90 kN", "torque": f"{10 * n} N*m"} for n in range(1, count + 1)
    ]
    case = studies.load_case(read_raw("curvic-baseline") | {"loads": {}, "steps": steps} | changes)
    (template,) = saved["steps"].values()
    records = {}
    for n, step in enumerate(steps, 1):
        stress = 400.0 if n == GOVERNING else 100.0 + n
        member = next(iter(template["members"].values())) | {"root_von_mises_MPa": stress}
        member |= dict.fromkeys(("safety_factor", "body_safety_factor"), 470 / stress)
        members = dict.fromkeys(case.members, member)
        records[step["name"]] = template | {"peak_root_von_mises_MPa": stress, "members": members}
    governing = {"step": f"{step_name} {GOVERNING}", "member": "convex", "root_von_mises_MPa": 400.0}
    changed = {"steps": records, "governing": governing | {"safety_factor": 470 / 400}}
    summary = Summary.of(saved | changed | {"provenance": RECORD | {"package": "0.1.0"}})
    return Result(assessed(case, summary).written(), {})


def reasons_of(joints):
    """Each joint has three kinds of failure and four of caution, and two rules are missed."""
    kinds = dict.fromkeys(("exceeds_yield", "safety_factor", "life"), "fail")
    kinds |= dict.fromkeys(("no_stop", "coarse_mesh", "large_slip", "near_limit"), "caution")
    found = [
        Reason(
            code="design_rule",
            severity="fail",
            text=f"{rule} is 1 N and should be at least 2 N (Gleason 1986).",
        )
        for rule in ("Clamp", "Clamp at the short peak")
    ]
    text = "Joint {0}: The words of {1} run on for a good while, to {0}.5 MPa. Then a second sentence gives the fix."
    return found + [
        Reason(code=code, severity=severity, text=text.format(joint, code.replace("_", " ")))
        for code, severity in kinds.items()
        for joint in range(1, joints + 1)
    ]


def with_reasons(result, reasons):
    return Result(result.record.but(verdict=Verdict(result="fail", reasons=reasons)).written(), {})


def page_of(result):
    return fill_template("run.html", run_content(result, None))


def sheet_of(page):
    return re.search(r'<section id="sheet">.*?</section>', page, re.DOTALL)[0]


def cells_of(part):
    rows = re.findall("<tr.*?</tr>", part, re.DOTALL)
    return [[html.unescape(cell) for cell in re.findall("<td[^>]*>(.*?)</td>", row)] for row in rows]


@pytest.fixture(scope="module")
def long_run():
    return history(40)


@pytest.fixture(scope="module")
def long_page(long_run):
    return page_of(long_run)


def test_the_sheet_has_the_runs_own_record_and_what_a_signer_needs(long_page, long_run):
    sheet = sheet_of(long_page)
    record = dict(re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", sheet))
    assert record["Source"] == "&lt;rev B&gt;.toml"
    assert record["Solved"] == "2001-02-03 04:05 UTC+02:00"
    assert record["Overrides"] == "loads.clamp=58 kN"
    assert record["Fingerprint"] == fingerprint(long_run.summary["case"])
    rows = cells_of(sheet)
    assert ["point 17", "90000", "170", "400", "1.18"] in rows
    assert ["least of 40", "90000", "10", "101", "1.18"] in rows
    assert ["greatest of 40", "90000", "400", "400", "4.65"] in rows
    assert ["Inner diameter", "75 mm"] in rows
    assert ["Yield, typical", "470 MPa"] in rows
    assert all(words in sheet for words in ("<img", "Root stress error", "Signature", "Approved"))
    assert "Every part is at 20 °C." in sheet


def test_an_earlier_result_says_what_it_did_not_record():
    sheet = sheet_of(page_of(Result(json.loads(SAVED.read_text()), {})))
    record = dict(re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", sheet))
    assert [term for term, text in record.items() if "not recorded" in text] == [
        "Source",
        "Solved",
        "Overrides",
    ]


def test_check_prints_a_fingerprint_that_follows_the_inputs_and_not_the_comments(tmp_path):
    def printed(remark, *settings):
        path = tmp_path / "rotor.toml"
        path.write_text(remark + studies.load_case("hirth").to_toml(), encoding="utf-8")
        done = CliRunner().invoke(app, ["check", str(path), *settings])
        return re.search("Fingerprint of the inputs: ([0-9a-f]{16})", done.stdout)[1]

    plain = printed("")
    assert printed("# checked\n") == plain
    assert printed("", "--set", "contact.friction=0.151") != plain
    assert printed("", "--set", "loads.safety_factor=3") != plain  # the default's value, but now a demand


def test_many_steps_have_a_row_each_and_a_plot(long_page, long_run):
    rows = cells_of(long_page.split("<h2>The steps</h2>")[1].split("<h2")[0])[1:]
    assert [row[:3] for row in rows] == [[f"{n}. point {n}", "90000", str(10 * n)] for n in range(1, 41)]
    with style():
        stress, factor, torque = history_plot(long_run.case, duty_of(long_run.case, long_run.record)).axes
    assert list(stress.lines[0].get_xydata()[GOVERNING - 1]) == [GOVERNING, 400]
    assert factor.lines[0].get_ydata()[0] == pytest.approx(470 / 101)
    assert list(torque.lines[0].get_ydata()) == pytest.approx(range(10, 401, 10))


@pytest.mark.parametrize("name_fails", [False, True])
@pytest.mark.parametrize("joints", [1, 3, 50])
def test_shortened_reasons_name_every_kind_and_count_every_reason(joints, name_fails):
    reasons = reasons_of(joints)
    for lines in (0, 4, 6, 8, 10, 12, 16, 25, 1000):
        shown, shortened = fitted(reasons, lines, 70, joint=joints, name_fails=name_fails)
        assert shortened == (reason_lines(reasons, 70) > lines)
        assert reason_lines(shown, 70) <= max(lines, 4 if name_fails else 10)
        for severity in ("fail", "caution"):
            texts = [each.text for each in shown if each.severity == severity]
            own = [each for each in reasons if each.severity == severity]
            merged = sum(int(count) for count in re.findall(r"And (\d+) more", " ".join(texts)))
            named = [int(found[1]) - 1 for text in texts if (found := re.match(r"(\d+) in brief", text))]
            assert len(texts) + merged + sum(named) == len(own)
            for each in own:
                kind = (
                    each.text.split(" is ")[0] if each.code == "design_rule" else each.code.replace("_", " ")
                )
                assert kind in " ".join(texts)
        assert all(each.text.startswith(f"Joint {joints}:") for each in shown if "more like it" in each.text)


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("joints", [0, 1, 20])
def test_a_long_run_fits_one_screen_and_verbose_has_the_rest(long_run, joints, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("TERM", "dumb")
    result = with_reasons(long_run, reasons_of(joints)) if joints else long_run
    with redirect_stdout(Terminal()) as terminal:
        print_run(result.case, result.record)
    lines = terminal.getvalue().splitlines()
    assert len(lines) == screen_of(result.case, result.record, 80).lines(80) <= 23
    assert max(map(len, lines)) <= 80
    shown = " ".join(terminal.getvalue().split())
    assert all(words in shown for words in ("400 MPa", "safety factor 1.18", "Linear elastic", "Verdict"))
    assert sum(line.startswith("  fail") for line in lines) == (5 if joints else 0)
    assert ("the reasons in full" in shown) == bool(joints)


def test_verbose_has_every_step_and_every_reason(capsys):
    result = with_reasons(history(GOVERNING), reasons_of(3))
    print_run(result.case, result.record, verbose=True)
    shown = capsys.readouterr().out
    assert all(each.text in shown for each in result.record.verdict.reasons)
    assert all(f"{step.peak_root_von_mises_MPa:.0f} MPa" in shown for step in result.record.steps.values())


def test_each_sheet_prints_on_one_page(long_page, tmp_path):
    """Letter is shorter than A4, and A4 is narrower, so the page has the less of each."""
    if not (browser := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium")
    crowded = history(
        20, "maximum continuous rating, hot day", name="HIGH-PRESSURE SPOOL " * 10, units="inch"
    )
    crowded = page_of(with_reasons(crowded, reasons_of(50)))
    assert all(each.text in crowded.split("</section>")[1] for each in reasons_of(50))
    stack = page_of(Result(studies.check(studies.load_case("rotor-stack")), {}))
    head = long_page[: long_page.index("</style>")] + "@page { size: 210mm 11in; }</style></head><body>"
    source = tmp_path / "sheets.html"
    source.write_text(head + "".join(map(sheet_of, (long_page, crowded, stack))), encoding="utf-8")
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'profile'}"]
    printed = tmp_path / "sheets.pdf"
    subprocess.run(
        [browser, *flags, f"--print-to-pdf={printed}", source.as_uri()], capture_output=True, timeout=200
    )
    assert len(re.findall(rb"/Type /Page\b", printed.read_bytes())) == 3


@pytest.mark.parametrize("lines", [-5, 0, 1])
def test_a_reason_is_not_shortened_where_that_saves_no_line(lines):
    text = "The mesh may put the stress at the roots out by 6%. Use --converge."
    reasons = [Reason(code="coarse_mesh", severity="caution", text=text)]
    assert fitted(reasons, lines, 70) == (reasons, False)


def test_a_short_reason_stays_whole_beside_one_that_is_cut():
    start = "The mesh may put the stress at the roots out by 6%."
    short = Reason(code="coarse_mesh", severity="caution", text=f"{start} Use --converge.")
    long = Reason(code="no_stop", severity="caution", text=start + " Then it goes on." * 9)
    assert [each.text for each in fitted([short, long], 2, 70).reasons] == [short.text, start]


def test_the_sheet_of_a_rotor_has_its_bolt_blades_power_and_temperatures():
    case = studies.load_case("rotor-stack")
    summary = Summary.of(studies.check(case))
    with style():
        first = first_page(case, summary, duty_of(case, summary), summary.case)
    discs, bolt = (dict(zip(table.header, table.rows[-1], strict=True)) for table in first.rotor)
    assert list(discs.values()) == ["turbine", "280 mm", "40 mm", "1.4 kg", "160 mm", "20 to 220 °C"]
    assert bolt == {
        "Bolt": "M24x2, ⌀ 22 mm",
        "Length": "340 mm",
        "Material": "AISI 4340 quenched and tempered",
        "Yield, typical": "900 MPa",
        "Stiffness": "229200 N/mm",  # 205 GPa × π × 11² ÷ 340
        "Embedding": "0.02 mm",
        "Temperature": "20 to 90 °C",
    }
    assert first.duty.rows[1][first.duty.header.index("Power, kW")] == "2932"  # 2000 N·m at 14000 rpm
    assert ("Ring height", "8 mm") in first.particulars[0].rows
    assert "Every part is at" not in first.duty.note


def test_a_converted_property_has_four_figures_and_a_typed_one_keeps_its_own():
    case = studies.load_case("hirth", {"units": "inch", "material.yield_strength": "123456 psi"})
    rows = materials_table(case, case, Summary.of(studies.check(case)), 1).rows
    assert {("Modulus", "29730000 psi"), ("Yield", "123456 psi")} <= set(rows)
    assert number_text("axial_N_per_mm", 12345678.9, "mm") == "12350000 N/mm"


def test_long_names_of_steps_keep_their_ends_on_the_screen():
    run = history(20, step_name="a long hold at the full power, number")
    (table,) = screen_of(run.case, run.record, 120).tables
    assert table.rows[0][0].endswith(f"number {GOVERNING}")
