"""The store, the table and the folder, with a formula in the place of the solver."""

import csv
import errno
import os

import pytest

from geometry.meshing.gmsh_model import MeshError
from studies import InputError, load_case
from studies.analysis.feasibility import memory_needed
from studies.analysis.structure import Structure
from studies.sweep import run_study
from studies.sweep.backlog import batches
from studies.sweep.designs import design
from studies.sweep.pool import workers_that_fit
from studies.sweep.store import Store
from studies.sweep.study import load_study
from studies.sweep.table import row as row_of

STUDY = {"base": "curvic-baseline", "vary": {"coupling.root_radius": ["0.2 mm", "0.01 in"]}}


def table(folder):
    with (folder / "results.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_key_follows_the_resolved_inputs_and_the_solver(tmp_path):
    def key(version=1, **settings):
        return Store(tmp_path, version).key(load_case("curvic-baseline", settings))

    assert key() == key(name="other", **{"loads.clamp": "42000 N"})
    assert len({key(), key(2), key(**{"loads.clamp": 42001}), key(**{"mesh.quality": "fine"})}) == 4


def test_a_damaged_case_is_computed_again_and_no_other(tmp_path, fake_solver):
    first = run_study(STUDY, tmp_path)
    stored = next(tmp_path.glob("cases/*.json"))
    stored.write_text(stored.read_text().replace('"safety_factor": 2.0', '"safety_factor": 3.0'))
    second = run_study(STUDY, tmp_path)
    assert (len(fake_solver), second["computed"], second["rows"]) == (3, 1, first["rows"])


def test_columns_have_the_keys_and_the_units(tmp_path, fake_solver):
    run_study(STUDY, tmp_path / "mm")
    row = table(tmp_path / "mm")[1]
    assert (row["coupling.root_radius"], row["coupling.root_radius_mm"]) == ("0.254", "0.254")
    assert float(row["peak_root_von_mises_MPa"]) == pytest.approx(278.6)
    assert float(row["dudley_von_mises_MPa"]) == pytest.approx(253.2, abs=0.05)
    run_study(STUDY, tmp_path / "inch", {"units": "inch"})
    row = table(tmp_path / "inch")[1]
    assert (row["coupling.root_radius"], row["coupling.root_radius_in"]) == ("0.01", "0.01")
    assert float(row["peak_root_von_mises_MPa"]) == pytest.approx(278.6)
    assert float(row["peak_root_von_mises_psi"]) == pytest.approx(278.6 * 145.038, rel=1e-5)


def test_names_stay_text(tmp_path, fake_solver):
    names = ["=1+1", r"$\broken{$ [red]"]
    study = {"base": "curvic-baseline", "name": names[1], "designs": [{"name": name} for name in names]}
    assert run_study(study, tmp_path)["plots"][0]["file"] == "plots/name.png"
    assert [row["name"] for row in table(tmp_path)] == ["'=1+1", names[1]]


def test_a_grid_reports_the_best_of_its_first_key_for_each_of_the_rest(tmp_path, fake_solver, figures):
    vary = {"coupling.teeth": [24, 26, 27], "coupling.root_radius": [0.3, 0.6]}
    study = STUDY | {"method": "grid", "vary": vary, "limits": {"twist_urad": {"max": 200}}}
    first, second = run_study(study, tmp_path)["notes"][:2]
    assert "root radius 0.3 mm" in first and "case 3: teeth 26" in first
    assert "root radius 0.6 mm" in second and "not found" in second


def test_cases_that_share_a_condensation_go_together_while_all_workers_have_work():
    def sizes(settings, workers):
        jobs = [("", load_case("curvic-baseline", each)) for each in settings]
        made = batches(jobs, workers)
        assert all(len({Structure.of(case) for _, case in batch}) == 1 for batch in made)
        return [len(batch) for batch in made]

    loads = [{"loads.clamp": 4e4}, {"contact.friction": 0.2}, {"loads.torque": 1}]
    assert sizes([each | {"coupling.teeth": teeth} for each in loads for teeth in (21, 24)], 2) == [3, 3]
    assert sizes(loads, 2) == [2, 1]


def test_workers_are_limited_by_the_largest_case():
    cases = [load_case("curvic-baseline", {"mesh.quality": quality}) for quality in ("draft", "fine")]
    largest = memory_needed(Structure.of(cases[1]), 0)[1]
    assert [workers_that_fit(cases, share * largest) for share in (1.1, 3)] == [1, 2]


@pytest.mark.parametrize("name", ["results.csv", "study.json", "summary.json"])
def test_another_s_file_is_never_replaced(tmp_path, fake_solver, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="Choose another --out"):
        run_study(STUDY, tmp_path)
    assert contents(tmp_path) == {tmp_path / name: b"mine"} and not fake_solver


def test_only_our_own_stale_plots_are_removed(tmp_path, fake_solver):
    run_study(STUDY, tmp_path)
    (tmp_path / "plots" / "mine.png").write_text("mine")
    run_study(STUDY | {"vary": {"coupling.teeth": [24]}}, tmp_path)
    assert {path.name for path in tmp_path.glob("plots/*")} == {"mine.png", "coupling.teeth.png"}


def test_a_folder_that_takes_no_files_is_refused_before_any_solve(tmp_path, fake_solver):
    (tmp_path / "file").write_text("")
    (tmp_path / "locked").mkdir(mode=0o555)
    for folder in (tmp_path / "file" / "out", tmp_path / "locked"):
        if not os.access(folder, os.W_OK):  # the superuser may write anywhere
            with pytest.raises(InputError, match="Cannot write"):
                run_study(STUDY, folder)
    assert not fake_solver


@pytest.mark.parametrize("radii", [[0.2, 0.3], [0.2]], ids=["storing a case", "writing the table"])
def test_a_full_disk_leaves_earlier_results_whole(tmp_path, fake_solver, monkeypatch, radii):
    run_study(STUDY, tmp_path)
    before = contents(tmp_path)

    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        run_study(STUDY | {"vary": {"coupling.root_radius": radii}}, tmp_path)
    assert contents(tmp_path) == before


def test_a_design_that_cannot_be_meshed_does_not_stop_the_study(tmp_path, fake_solver, monkeypatch):
    def refuse(structure, steps):
        raise MeshError("no mesh")

    monkeypatch.setattr("studies.sweep.pool.memory_needed", refuse)
    assert run_study(STUDY, tmp_path, workers=2)["counts"] == {"ok": 2}


def test_a_slot_that_no_wheel_can_cut_is_marked(tmp_path, fake_solver):
    rows = run_study(STUDY | {"vary": {"coupling.teeth": [24, 31]}}, tmp_path)["rows"]
    assert [row["grindable"] for row in rows] == [1, 0]


@pytest.mark.parametrize(
    ("keys", "clamp"),
    [
        ({"designs": [{"loads": {"clamp": 7e4, "power": 1, "torque": 1}}]}, 7e4),
        ({"vary": {"loads.clamp": {"values": [2], "of": "separating_force"}}}, None),
    ],
)
def test_a_design_that_cannot_be_made_never_shows_the_bases_value_for_its_own(keys, clamp):
    study = load_study({"base": "curvic-baseline", "set": {"coupling.root_radius": 9}} | keys)
    made = design(study, study.table[0] if study.table else {"loads.clamp": 2})
    cells = row_of(study, 1, made, None)
    assert (cells["status"], cells["loads.clamp"]) == ("invalid", clamp)
