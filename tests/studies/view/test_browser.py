"""The pages in a real browser. A script added to each works its controls and writes down what it saw."""

import html
import json
import re
import shutil
import subprocess

import numpy as np
import pytest

from studies import load_result
from studies.report import write_report
from studies.sweep import run_study
from studies.view.layout import View
from studies.view.page import page
from studies.view.subject import of_result

PROBE = """<script>
const errors = [];
addEventListener("error", event => errors.push(event.message));
addEventListener("load", () => {
  let seen;
  try { seen = (() => { %s })(); } catch (error) { errors.push(String(error)); }
  const broken = [...document.images].filter(image => !image.naturalWidth).length;
  document.documentElement.dataset.seen = JSON.stringify({seen, errors, broken, title: document.title});
});
</script>"""


@pytest.fixture
def browse(tmp_path):
    if not (browser := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium")

    def run(text, script):
        assert not re.search(r"""(src|href)=["'](?!data:)|url\(|@import|fetch\(""", text)
        path = tmp_path / "page.html"
        path.write_text(text.replace("</head>", PROBE % script + "</head>", 1), "utf-8")
        flags = ["--headless", "--no-sandbox", "--enable-unsafe-swiftshader", "--window-size=1000,700"]
        offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
        command = [
            browser,
            *flags,
            *offline,
            f"--user-data-dir={tmp_path / 'profile'}",
            "--dump-dom",
            path.as_uri(),
        ]
        dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=200).stdout
        found = json.loads(html.unescape(re.search(r'data-seen="([^"]*)"', dom)[1]))
        assert (found["errors"], found["broken"]) == ([], 0)
        return found["seen"], found["title"]

    return run


CLICKS = """
const canvas = document.querySelector("canvas"), form = document.forms[0], gl = canvas.getContext("webgl2");
const choose = (name, value) => { form[name].value = value; form.onchange({target: form[name]}); };
const reading = document.getElementById("reading");
const click = (offsetX, offsetY) => { canvas.onclick({offsetX, offsetY}); return reading.textContent; };
choose("field", "von-mises"); choose("member", "0"); choose("pitches", "3"); click(0, 0);
const peak = document.getElementById("peak"), x = parseFloat(peak.style.left), y = parseFloat(peak.style.top);
const readings = [click(x, y), click(canvas.clientWidth / 2, 0.6 * canvas.clientHeight)];
const pixel = new Uint8Array(4 * 81);
gl.readPixels(x - 4, canvas.height - y - 4, 9, 9, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
const label = peak.textContent;
choose("field", "state");
return {label, readings, pixel: [...pixel], state: click(x, y)};
"""


@pytest.mark.parametrize(("folder", "stress", "length"), [("sector", 1, 1), ("gear", 145.0377, 25.4)])
def test_the_page_draws_and_reads_the_right_values(browse, request, folder, stress, length):
    result = load_result(request.getfixturevalue(folder))
    subject = of_result(result)
    seen, title = browse(page(subject, View("operation", "pressure")), CLICKS)
    assert title == result.summary["case"]["name"]
    peak = result.summary["steps"]["operation"]["members"][subject.members[0]]["root_von_mises_MPa"]
    assert float(seen["label"].split()[2]) == pytest.approx(stress * peak, rel=1e-3)
    at_peak, elsewhere = ([float(x) for x in re.findall(r"-?\d[\d.e-]*", each)] for each in seen["readings"])
    assert at_peak[0] == pytest.approx(stress * peak, rel=0.01)
    exact = result.stress_at([length * each for each in elsewhere[1:]], member=subject.members[0])
    assert elsewhere[0] == pytest.approx(stress * exact["von_mises_MPa"], abs=0.1 * stress * peak)
    red, green, blue, _ = np.reshape(seen["pixel"], (-1, 4)).T
    assert (np.minimum(red, green) - blue).max() > 60  # the yellow at the top of the scale
    assert seen["state"].startswith("no value here")


LOGARITHMIC = """
const form = document.forms[0], peak = document.getElementById("peak");
const canvas = document.querySelector("canvas");
canvas.onclick({offsetX: parseFloat(peak.style.left), offsetY: parseFloat(peak.style.top) - 2});
const ticks = [...document.getElementById("bar").children].map(each => +each.textContent);
return [ticks, +form.high.value, parseFloat(document.getElementById("reading").textContent)];
"""


def test_the_page_reads_a_logarithmic_field_of_the_run_in_any_step(browse, damaged):
    view = View("operation", "damage", members=(0,), pitches=3)
    (ticks, high, reading), _ = browse(page(of_result(load_result(damaged)), view), LOGARITHMIC)
    assert np.log10(ticks) == pytest.approx(np.linspace(-11, -5, 5), abs=1e-3)
    assert high == pytest.approx(1e-5, rel=1e-3)
    assert reading == pytest.approx(1e-5, rel=0.2)


ROTOR = """
const canvas = document.querySelector("canvas"), reading = document.getElementById("reading");
const tags = [...document.querySelectorAll(".tag")], readings = [];
for (const tag of tags) {
  canvas.onclick({offsetX: parseFloat(tag.style.left) + 50, offsetY: parseFloat(tag.style.top) + 45});
  readings.push(reading.textContent);
}
return [tags.map(tag => tag.textContent), readings, document.getElementById("peak").textContent];
"""


def test_the_page_of_a_stack_reads_each_disc(browse, stack):
    result = load_result(stack)
    view = View("hot running", "von-mises", apart=False, bodies=True)
    (tags, readings, peak), _ = browse(page(of_result(result, every_joint=True), view), ROTOR)
    assert tags == ["joint 1", "joint 2", "joint 3", "joint 4"]
    assert float(peak.split()[2]) == pytest.approx(result.summary["peak_root_von_mises_MPa"], rel=1e-3)
    found = [re.fullmatch(r"(\S+) MPa \((.*); (.*) mm\)", each).groups() for each in readings]
    assert [disc for _, disc, _ in found] == ["compressor-1", "compressor-2", "spacer", "turbine"]
    for value, disc, place in found:
        exact = result.stress_at([float(each) for each in place.split(",")], "hot running", disc)
        assert float(value) == pytest.approx(exact["von_mises_MPa"], rel=0.1)


SCALES = """
const form = document.forms[0], ends = () => [...document.querySelectorAll("#bar span")].map(x => +x.textContent);
const choose = (name, value) => { form[name].value = value; form.onchange({target: form[name]}); };
const seen = [ends()];
for (const [name, value] of [["step", "assembly"], ["high", 20], ["high", ""], ["high", 90]]) {
  choose(name, value);
  seen.push(ends());
}
return [seen.map(ticks => [ticks[0], ticks.at(-1)]), document.getElementById("note").textContent];
"""


def test_a_chosen_scale_outlasts_a_change_of_step_and_is_never_upside_down(browse, sector):
    view = View("operation", "von-mises", limits=(50.0, 250.0))
    (scales, note), _ = browse(page(of_result(load_result(sector)), view), SCALES)
    assert scales == [[50, 250]] * 4 + [[50, 90]]
    assert "root peak" not in note


def test_a_runs_report_opens_with_the_verdict_and_shows_every_figure(browse, gear, tmp_path):
    folder = shutil.copytree(gear, tmp_path / "gear")
    script = """return [document.body.innerText, document.images.length,
                        document.documentElement.scrollWidth <= innerWidth];"""
    (text, images, fits), _ = browse(write_report(folder).read_text("utf-8"), script)
    psi = load_result(gear).summary["governing"]["root_von_mises_MPa"] * 145.0377377
    assert f"{psi:.0f} psi" in text[:400]
    assert "MPa" not in text
    assert "9.84252 in" in text  # the pitch diameter of 250 mm
    assert (images, fits) == (10, True)
    assert (folder / "tooth-loads.png").exists()


def test_a_sweeps_table_sorts_by_number(browse, coarse, tmp_path):
    name = "<b>clamp</b> & $x$"
    study = {"name": name, "base": "curvic-baseline", "method": "grid", "set": coarse}
    run_study(study | {"vary": {"loads.clamp": ["90 kN", "5 kN", "100 kN"]}}, tmp_path / "out", workers=1)
    script = """
    const headings = [...document.querySelectorAll("#cases th")], seen = [];
    const clamp = headings.findIndex(each => /clamp/i.test(each.textContent));
    const stress = headings.findIndex(each => /von Mises/.test(each.textContent));
    for (const column of [clamp, clamp, stress, stress]) {
      headings[column].firstChild.click();
      const rows = [...document.querySelectorAll("#cases tbody tr:first-child")];
      seen.push(rows.map(row => +row.cells[clamp].textContent));
    }
    return [seen, document.images.length, document.body.innerText];"""
    (orders, images, text), title = browse(write_report(tmp_path / "out").read_text("utf-8"), script)
    assert orders[:2] == [[5e3, 9e4, 1e5], [1e5, 9e4, 5e3]]
    assert orders[2][2] == orders[3][2] == 5e3  # no stress, so last either way
    assert orders[2][:2] == orders[3][1::-1]
    assert images > 0
    assert title == name
    assert "3 designs" in text
    assert "1 disengaged" in text
