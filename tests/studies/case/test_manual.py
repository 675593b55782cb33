"""docs/case-format.md says what the schemas do."""

import re
import tomllib
from pathlib import Path

import pytest

from studies.case import Material, load_case, parse_quantity
from studies.case.bodies import BodyKeys
from studies.case.bolt import BoltKeys
from studies.case.couplings import COUPLINGS
from studies.case.fields import MAX_TEETH
from studies.case.fretting import Fretting
from studies.case.keys import TOP_KEYS
from studies.case.life import Life
from studies.case.schemas import MAX_STEPS, SECTIONS
from studies.case.stack import MAX_JOINTS, DiscKeys, JointKeys
from studies.case.steps import STEP_KEYS
from studies.common.tables import MAX_ROWS

PAGE = (Path(__file__).parents[3] / "docs" / "case-format.md").read_text(encoding="utf-8")
PARTS = dict(re.findall(r"(?ms)^###? ([^\n]+)\n(.*?)(?=^##|\Z)", PAGE))
SCHEMAS = dict(COUPLINGS) | {
    f"[{name}]": schema
    for name, schema in (SECTIONS | {"material": Material, "life": Life, "fretting": Fretting}).items()
}
SCHEMAS |= {"[body.MEMBER]": BodyKeys, "[bolt]": BoltKeys, "[[joints]]": JointKeys}


def defaults(heading):
    """A row may list several keys, which then have its default."""
    rows = re.findall(r"(?m)^\| (`.*?) \| (.*?) \|", PARTS[heading])
    return {key: default for keys, default in rows for key in re.findall(r"`(\w+)`", keys)}


def test_no_cell_is_blank():
    assert [row for row in PAGE.splitlines() if re.search(r"\|\s*\|", row)] == []


def test_each_load_lists_the_types_that_take_it():
    clamped = {name for name, schema in COUPLINGS.items() if schema.CLAMPED}
    groups = {"all": set(COUPLINGS), "clamped": clamped}
    rows = re.findall(r"(?m)^\| `(\w+)`[^|]*\|[^|]*\| (.*?) \|", PARTS["[loads]"])
    listed = {key: types.lower().split(", ") for key, types in rows}
    for key in {key for schema in COUPLINGS.values() for key in schema.LOADS}:
        named = set().union(*(groups.get(each, {each}) for each in listed[key]))
        assert named == {name for name, schema in COUPLINGS.items() if key in schema.LOADS}, key


@pytest.mark.parametrize("heading", SCHEMAS)
def test_each_table_lists_its_keys_and_their_defaults(heading):
    listed = defaults(heading)
    fields = {key: field for key, field in SCHEMAS[heading].model_fields.items() if key != "type"}
    assert listed.keys() == fields.keys()
    for key, field in fields.items():
        assert (listed[key] == "required") == field.is_required(), key
        if re.fullmatch(r'[\d.e]+|true|false|`"\w+"`', listed[key]):
            assert tomllib.loads(f"x = {listed[key].strip('`')}")["x"] == field.default, key


def test_the_top_level_steps_and_limits_are_listed():
    assert set(defaults("Top level")) == set(TOP_KEYS)
    assert set(defaults("[[steps]]")) == set(STEP_KEYS)
    assert defaults("[[discs]]").keys() == DiscKeys.model_fields.keys()
    assert f"joints | {MAX_JOINTS} " in PARTS["Limits"]
    for row in (f"teeth | {MAX_TEETH} ", f"steps | {MAX_STEPS},", f"table | {MAX_ROWS} "):
        assert row in PARTS["Limits"]


def test_the_least_case_loads_and_every_sample_quantity_reads():
    assert load_case(tomllib.loads(re.search(r"(?s)```toml\n(.*?)```", PAGE)[1])).loads.torque == 4.5e6
    rows = re.findall(r"(?m)^\| (\w+) \| (\S+) \| (\S+) \| (`.*) \|$", PARTS["Quantities"])
    assert len(rows) == 12
    for kind, metric, inch, samples in rows:
        assert parse_quantity(3, kind) == parse_quantity(f"3 {metric}", kind)
        assert parse_quantity(3, kind, "inch") == parse_quantity(f"3 {inch}", kind)
        assert all(parse_quantity(sample, kind) > 0 for sample in re.findall("`(.*?)`", samples))
