"""Which searches are asked for, and whether the case can have them. Nothing is solved here."""

from studies.case import Case
from studies.case.couplings import COUPLINGS
from studies.common.arguments import named, plain_as
from studies.common.errors import InputError
from studies.handbook.checking import findings_at

KINDS = {"clamp": "force", "torque": "torque", "speed": "speed"}
"""The loads that can be searched, each with its kind of quantity."""


def load_names(given: object) -> list[str]:
    """Read one name, several with commas between, or a list of those."""
    expected = f"expected the name of a load, or a list of them. Choose from {', '.join(KINDS)}."
    items = [] if given is None else plain_as(given, str | list | tuple, expected)
    texts = [plain_as(each, str, expected) for each in ([items] if isinstance(items, str) else items)]
    names = (name.strip().removeprefix("loads.") for text in texts for name in text.split(","))
    return list(dict.fromkeys("clamp" if name == "preload" else named(name, KINDS) for name in names))


def require_findable(case: Case, key: str) -> None:
    """Refuse a search that this case cannot have."""
    asked = f"--find {key}"
    if key not in case.coupling.LOADS:
        types = ", ".join(name for name, schema in COUPLINGS.items() if key in schema.LOADS and schema.FORM)
        spring = " Every run of a clutch gives its least spring force." if case.coupling.RELEASING else ""
        raise InputError(f"{asked}: a {case.coupling.type} coupling has no {key}. It is for {types}.{spring}")
    if case.duty and key in case.duty.loads:
        raise InputError(
            f"{asked} cannot change the {key} column of life.duty. Give the duty's main loads as [[steps]]."
        )
    if case.pitch_errors and case.pitch_errors.samples > 1:
        raise InputError(
            f"{asked} is for one ring, and pitch_errors.samples = {case.pitch_errors.samples}. Run without --find, "
            "then set pitch_errors.seed to the worst seed and samples to 1."
        )
    if any(getattr(step, key) for step in case.own_steps):
        return
    if case.steps:
        raise InputError(f"{asked} scales the {key} of the [[steps]], and none has any. Give one a {key}.")
    if key == "clamp" and not any(
        findings_at(pair, pair.history()[-1]).separating_force for pair in case.joints()
    ):
        raise InputError(f"{asked} has no clamp and no separating force to start from. Give loads.clamp.")
    if key == "torque":
        raise InputError(f"{asked} starts from loads.torque, which is 0. Give a torque of the right sign.")
