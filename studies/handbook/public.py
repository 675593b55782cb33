"""What `studies.handbook` offers, behind the door that checks its arguments."""

from typing import Any

from studies.case import Case
from studies.case.couplings import COUPLINGS
from studies.case.loading import Source
from studies.case.overrides import Overrides
from studies.common.arguments import offer, one_of, optional, quantity, settings, takes, unit_system, within
from studies.common.documents import Document
from studies.common.text import quoted
from studies.handbook import checking, sizing
from studies.result.result import Result
from studies.result.sources import case_source, summary_source, with_settings

_DIAMETER = optional(within(quantity("length"), 1, 3000, "mm"))


class Checked(Document):
    """This is the dictionary that `check` returns."""

    def brief(self) -> str:
        """Give the verdict, and how many rules are met."""
        met = sum(rule["passed"] for rule in self["rules"])
        verdict = f"{self['verdict']['result']} by the hand formulas alone"
        return f"Check {quoted(self['case']['name'])}: {verdict}, {met} of {len(self['rules'])} rules met"


@takes(case=case_source, overrides=settings)
def check(case: Case | Source | Result, overrides: Overrides = ()) -> dict[str, Any]:
    """Apply the hand formulas and design rules, and return what `check --json` prints, in metric units.

    The case and the overrides are given as for `run`.
    """
    return Checked(checking.check(with_settings(case, overrides)))


failed_rules = takes(document=summary_source)(checking.failed_rules)
size = takes(
    coupling_type=one_of(COUPLINGS), duty=settings, units=unit_system, least=_DIAMETER, most=_DIAMETER
)(sizing.size)
offer(__name__, failed_rules, size)
