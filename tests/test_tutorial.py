"""docs/tutorial.md, followed as a reader would: its case file, its commands, its output and its figures."""

import contextlib
import json
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from studies.cli.app import app

DOCS = Path(__file__).parents[1] / "docs"
PAGE = (DOCS / "tutorial.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"(?ms)^```(\w+)\n(.*?)^```", PAGE)
NUMBER = r"\d+(?:\.\d+)?"


def as_quoted(figure):
    """Allow a quoted figure its rounding, and 1% for another platform's mesh."""
    decimals = len(figure.partition(".")[2])
    return pytest.approx(float(figure), rel=0.01, abs=0.6 * 10.0**-decimals)


def follow(folder):
    """Do what the page says, and return each sample of output with what the commands before it printed."""
    shutil.copy(DOCS / "tutorial" / "disc.dxf", folder)
    case = folder / "rotor.toml"
    case.write_text("\n".join(text for kind, text in BLOCKS if kind == "toml"))
    samples = []
    with contextlib.chdir(folder):
        for kind, text in BLOCKS:
            if kind == "sh":
                printed = "".join(map(execute, text.splitlines()))
            elif kind == "diff":
                old, new = (line[1:] for line in text.splitlines())
                assert case.read_text().count(old) == 1
                case.write_text(case.read_text().replace(old, new))
            elif kind == "text":
                samples.append((text, printed))
    return samples


def execute(line):
    program, *arguments = shlex.split(line, comments=True)
    assert program == "coupling-fea"
    done = CliRunner().invoke(app, arguments)
    assert done.exit_code == 0, f"{line}\n{done.output}"
    return done.stdout


def check_samples(samples):
    assert len(samples) == PAGE.count("```text") > 0
    for sample, printed in samples:
        for line in filter(str.strip, sample.splitlines()):
            words = [f"({NUMBER})".join(map(re.escape, re.split(NUMBER, word))) for word in line.split()]
            found = re.findall(r"()" + r"\s+".join(words) + "()", printed)
            quoted = [as_quoted(figure) for figure in re.findall(NUMBER, line)]
            assert any([float(each) for each in match if each] == quoted for match in found), (line, printed)


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def check_figures_in_bold(folder):
    loose = summary_in(folder / "runs/60kN")
    tight = summary_in(next(folder.glob("runs/60kN-vs-rotor/B-*")))
    final = summary_in(folder / "runs/rotor")
    clamps = [step["clamp_N"] for step in loose["steps"].values()]
    closing_clamp = float(re.search(r"both flanks closed +(\d+) N", PAGE)[1])
    fractions = [
        1 - clamps[1] / clamps[0],
        tight["steps"]["assembly"]["clamp_N"] / closing_clamp - 1,
        tight["peak_root_von_mises_MPa"] / loose["peak_root_von_mises_MPa"] - 1,
        1 / tight["steps"]["assembly"]["bolt_safety_factor"],
        tight["governing"]["safety_factor"] / 2 - 1,
        tight["mesh"]["estimated_error"],
    ]
    quoted = re.findall(rf"\*\*({NUMBER})%\*\*", PAGE)
    assert [100 * each for each in fractions] == [as_quoted(figure) for figure in quoted]
    assert all(rule["passed"] for rule in summary_in(folder / "checked")["rules"])
    error = final["mesh"]["estimated_error"]
    assert final["peak_root_von_mises_MPa"] == pytest.approx(tight["peak_root_von_mises_MPa"], rel=error)
    assert "Approved" in (folder / "runs/rotor/report.html").read_text(encoding="utf-8")


def check_disc_volume(folder):
    """The DXF file is the disc that the picture dimensions. Its two fillets add a little."""
    radius = np.array([16, 52, 80, 130])
    thickness = np.array([40, 40, 12, 12])
    fine = np.linspace(16, 130, 2001)
    volume = np.trapezoid(2 * np.pi * fine * np.interp(fine, radius, thickness), fine)
    disc = summary_in(folder / "runs/60kN")["steps"]["assembly"]["members"]["convex"]
    assert disc["body_volume_mm3"] == pytest.approx(volume, rel=0.01)


def test_the_tutorial(tmp_path):
    """This is one test, so that parallel workers do not each repeat the solves."""
    check_samples(follow(tmp_path))
    check_figures_in_bold(tmp_path)
    check_disc_volume(tmp_path)
