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
from studies.view.stage import Stage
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


USER = """
const byId = id => document.getElementById(id), canvas = document.querySelector("canvas"), form = document.forms[0];
const choose = (name, value) => { form[name].value = value; form.onchange({target: form[name]}); };
const click = (offsetX, offsetY) => { canvas.onclick({offsetX, offsetY}); return byId("reading")?.textContent; };
const centre = each => {
  const own = each.getBoundingClientRect(), all = canvas.getBoundingClientRect();
  return [own.left + own.width / 2 - all.left, own.top + own.height / 2 - all.top];
};
"""
CLICKS = """
const gl = canvas.getContext("webgl2");
choose("field", "von-mises"); choose("member", "0"); choose("pitches", "3"); click(0, 0);
const [x, y] = centre(byId("peak-ring"));
const readings = [click(x, y), click(canvas.clientWidth / 2, 0.6 * canvas.clientHeight)];
const pixel = new Uint8Array(4 * 81);
gl.readPixels(x - 4, canvas.height - y - 4, 9, 9, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
const label = byId("peak").textContent;
choose("field", "state");
return {label, readings, pixel: [...pixel], state: click(x, y)};
"""


@pytest.mark.parametrize(("folder", "stress", "length"), [("sector", 1, 1), ("gear", 145.0377, 25.4)])
def test_the_page_draws_and_reads_the_right_values(browse, request, folder, stress, length):
    result = load_result(request.getfixturevalue(folder))
    subject = of_result(result)
    seen, title = browse(page(subject, View("operation", "pressure")), USER + CLICKS)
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
const [x, y] = centre(byId("peak-ring"));
click(x, y - 2);
const ticks = [...document.getElementById("bar").children].map(each => +each.textContent);
return [ticks, +form.high.value, parseFloat(document.getElementById("reading").textContent)];
"""


def test_the_page_reads_a_logarithmic_field_of_the_run_in_any_step(browse, damaged):
    view = View("operation", "damage", members=(0,), pitches=3)
    (ticks, high, reading), _ = browse(page(of_result(load_result(damaged)), view), USER + LOGARITHMIC)
    assert np.log10(ticks) == pytest.approx(np.linspace(-11, -5, 5), abs=1e-3)
    assert high == pytest.approx(1e-5, rel=1e-3)
    assert reading == pytest.approx(1e-5, rel=0.2)


ROTOR = """
const tags = [...document.querySelectorAll(".tag")], names = tags.map(tag => tag.textContent);
const readings = tags.map(centre).map(([x, y]) => click(x + 50, y + 45)), peak = byId("peak").textContent, boxes = [];
const edges = each => ["left", "top", "right", "bottom"].map(side => each.getBoundingClientRect()[side]);
for (let i = 0; i < 8; i++) {  // round to the end view, where the tags' points pile up
  canvas.onpointermove({buttons: 1, movementX: 44, movementY: 7});
  canvas.onpointermove({buttons: 1, shiftKey: true, movementX: 30, movementY: 0});
  canvas.setPointerCapture = () => {};
  canvas.onpointerdown({});
  click(...centre(canvas));
  boxes.push([...document.querySelectorAll(".tag, .label, .letter")].map(edges));
}
return [names, readings, peak, boxes, edges(canvas)];
"""


def test_the_page_of_a_stack_reads_each_disc(browse, stack):
    result = load_result(stack)
    view = View("hot running", "von-mises", apart=False, bodies=True)
    text = page(of_result(result, every_joint=True), view)
    (tags, readings, peak, cameras, canvas), _ = browse(text, USER + ROTOR)
    for boxes in map(np.array, cameras):
        assert len(boxes) >= 6
        assert (boxes[:, :2] >= np.array(canvas[:2]) - 0.1).all() and (
            boxes[:, 2:] <= np.array(canvas[2:]) + 0.1
        ).all()
        overlaps = (
            np.minimum(boxes[:, None, 2:], boxes[:, 2:]) > np.maximum(boxes[:, None, :2], boxes[:, :2])
        ).all(-1)
        assert overlaps.sum() == len(boxes)  # each with itself
    assert tags == ["joint 1", "joint 2", "joint 3", "joint 4"]
    assert float(peak.split()[2]) == pytest.approx(result.summary["peak_root_von_mises_MPa"], rel=1e-3)
    found = [re.fullmatch(r"(\S+) MPa \((.*); (.*) mm\)", each).groups() for each in readings]
    assert [disc for _, disc, _ in found] == ["compressor-1", "compressor-2", "spacer", "turbine"]
    for value, disc, place in found:
        exact = result.stress_at([float(each) for each in place.split(",")], "hot running", disc)
        assert float(value) == pytest.approx(exact["von_mises_MPa"], rel=0.1)


SECTION = """
const [x, y] = centre(byId("peak-ring")), inMetal = () => [-40, -20, 0].map(dx => click(x + dx, y + 25));
const top = () => +byId("bar").lastChild.textContent, ticks = [];
const cuts = [-1.5, -4].map(offset => { choose("slide", offset); return inMetal(); });
choose("factor", 20);
choose("step", "assembly");
const own = top();
window.setTimeout = tick => ticks.push(tick);
form.play.click();
const frames = [0, 1, 2].map(() => { ticks.pop()(); return [form.step.value, top()]; });
ticks.length = 0;
form.play.click();
return {cuts, own, frames, paused: [ticks.length, top(), +form.factor.value], note: byId("note").textContent};
"""


def test_the_page_fills_a_section_with_the_stress_inside_and_plays_the_steps(browse, sector):
    result = load_result(sector)
    view = View("operation", "von-mises", members=(0,), pitches=3, section="radial", deform=1.0)
    subject = of_result(result)
    seen, _ = browse(page(subject, view), USER + SECTION)
    layout = Stage(subject).layout(view)
    peak = layout.ring.points[layout.root.node]
    for offset, readings in zip((-1.5, -4), seen["cuts"], strict=True):
        for reading in readings:
            value, *place = map(float, re.findall(r"-?\d[\d.e-]*", reading))
            assert (place - peak) @ layout.normal("radial") == pytest.approx(offset, abs=0.03)
            assert value == pytest.approx(result.stress_at(place, member="concave")["von_mises_MPa"], rel=0.1)
    first, last = (
        pytest.approx(step["peak_root_von_mises_MPa"], rel=1e-3) for step in result.summary["steps"].values()
    )
    assert seen["own"] == first
    assert seen["frames"] == [["operation", last], ["assembly", last], ["operation", last]]
    assert seen["paused"] == [0, last, 20]
    assert "nothing is interpolated" in seen["note"]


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
