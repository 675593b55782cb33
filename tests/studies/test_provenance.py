from datetime import UTC, datetime

import studies
from studies.case import load_case


def test_a_run_records_its_file_its_overrides_and_its_date_but_no_folder(tmp_path):
    path = tmp_path / "rev B.toml"
    path.write_text(load_case("curvic-baseline").to_toml(), encoding="utf-8")
    before = datetime.now(UTC).replace(microsecond=0)
    case = load_case(path, iter(["loads.torque=3000"]))
    found = studies.run(case, {"loads.clamp": "5 kN"}).summary["provenance"]
    assert found["source"] == "rev B.toml"
    assert found["overrides"] == ["loads.torque=3000", "loads.clamp=5 kN"]
    assert before <= datetime.fromisoformat(found["date"]) <= datetime.now(UTC)


def test_a_check_names_an_example_as_one_and_a_mapping_as_no_file():
    example = load_case("hirth")
    assert studies.check(example)["provenance"]["source"] == "example hirth"
    assert studies.check(load_case(example.resolved()))["provenance"]["source"] is None
