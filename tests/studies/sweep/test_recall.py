from pathlib import Path

import pytest

from studies.sweep import load_study_case, load_study_result

RELEASES = sorted(Path(__file__).parents[2].glob("release/*/study"))


@pytest.mark.parametrize("folder", RELEASES, ids=lambda path: path.parent.name)
def test_each_row_of_a_released_study_is_found_in_its_store(folder):
    for row in load_study_result(folder)["rows"]:
        case = load_study_case(folder, row["case"])
        assert (case.loads.clamp, case.mesh.face_elements) == (row["loads.clamp_N"], 2)
