"""The one input layer: case files, quantities, and the text files and tables that studies read."""

from studies.case.examples import example_paths
from studies.case.loading import load_case, read_raw
from studies.case.materials import Material
from studies.case.model import Case
from studies.case.public import (
    format_quantity,
    is_case_key,
    key_kind,
    parse_quantity,
    read_table,
    read_toml,
    to_display,
    unit_label,
    write_csv,
)
from studies.case.schemas import Step
from studies.common.tables import Table

__all__ = [
    "Case",
    "Material",
    "Step",
    "Table",
    "example_paths",
    "format_quantity",
    "is_case_key",
    "key_kind",
    "load_case",
    "parse_quantity",
    "read_raw",
    "read_table",
    "read_toml",
    "to_display",
    "unit_label",
    "write_csv",
]
