"""Hand formulas and design rules for each family of coupling."""

from typing import Any

from studies.common.arguments import optional, takes
from studies.common.lazy import on_first_use
from studies.handbook.public import check, failed_rules, size
from studies.result.sources import any_case, summary_source

__all__ = ["check", "failed_rules", "size"]

# These were released here, and so must be found here. The product itself takes them from their homes.
_MOVED = {
    "limits_chart": "studies.report.limits",
    "print_rules": "studies.cli.terminal",
    "print_values": "studies.cli.terminal",
    "rules_table": "studies.report.handbook_tables",
    "values_table": "studies.report.handbook_tables",
}
__all__ += list(_MOVED)


def _console(given: object) -> object:
    if not callable(getattr(given, "print", None)):
        raise ValueError("expected a rich.console.Console. Leave it out to print on the terminal")
    return given


def __getattr__(name: str) -> Any:
    door = takes(case=any_case, document=summary_source, console=optional(_console))
    return door(on_first_use(__name__, _MOVED)(name))
