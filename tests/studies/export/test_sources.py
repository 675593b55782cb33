"""What `export` takes, and what it says of a saved run."""

import json
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from studies import InputError
from studies.cli.app import app

RELEASE = Path(__file__).parents[2] / "release/0.1.0"


@pytest.fixture
def export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(app, ["export", *map(str, words)], catch_exceptions=False)


def test_a_summary_stands_for_its_folder(export, tmp_path):
    export(RELEASE / "sector/summary.json", "--format=csv")
    assert (tmp_path / "exports/sector/fillets.csv").exists()


def test_a_study_and_a_massless_ross_element_are_refused_with_the_fix(export):
    with pytest.raises(InputError, match="--case N"):
        export(RELEASE / "study", "--format=csv")
    with pytest.raises(InputError, match=r"material\.density cannot be 0"):
        export("hirth", "--format=ross", "--set=material.density=0")


def test_a_converged_runs_mesh_is_not_passed_off_as_the_one_solved(export, tmp_path):
    path = shutil.copytree(RELEASE / "sector", tmp_path / "run") / "summary.json"
    summary = json.loads(path.read_text())
    summary["convergence"] = {"tolerance": 0.01, "estimated_error": 0.005, "meshes": []}
    summary["mesh"]["fillet_elements"] = 9
    path.write_text(json.dumps(summary))
    assert "refined this run to 9 × 1 × 1" in export("run", "--format=inp").stderr
    assert "refined" not in export("run", "--format=csv").stderr
