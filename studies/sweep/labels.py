"""What an engineer calls a case key or a result, for axes, headings and sentences."""

from collections.abc import Sequence

from studies.case.keys import key_parts
from studies.common.endings import words_of

_OF_KEYS = {
    "coupling.type": "coupling type",
    "coupling.root": "root form",
    "coupling.bolts": "number of bolts",
    "loads.safety_factor": "required safety factor",
    "support.radial": "radial support",
    "mesh.quality": "mesh quality",
    "model.increments": "load increments",
    "pitch_errors.drive": "drive pitch errors",
    "pitch_errors.coast": "coast pitch errors",
    "life.repeats": "required repeats",
    "life.sheet": "duty sheet",
    "fretting.max_cycles": "most fretting cycles",
}
_OF_LAST_PARTS = {"youngs_modulus": "Young's modulus", "poisson_ratio": "Poisson's ratio"}
_LEADING = {"pitch_errors": "pitch error", "bolt": "bolt", "blades": "blade", "seat": "seat"}
"""Tables whose name goes before their keys, as in "bolt diameter"."""
_NUMBERED = {"steps": "step", "joints": "joint", "discs": "disc", "parts": "part"}
_CORNER = {"1": "radius", "2": "distance", "3": "fillet radius"}
_UNSPOKEN = ("members", "flanks", "handbook")  # parts of a summary's path that the next part makes plain
_SUBJECTS = ("fretting", "life", "mesh", "gleason", "dudley", "statics")
_OF_RESULTS = {
    "volume_mm3": "metal volume",
    "least_clamp_N": "lowest bolt force",
    "estimate_root_von_mises_MPa": "estimated root von Mises",
    "reversed_root_von_mises_MPa": "root von Mises, torque reversed",
    "carrying_fraction": "fraction of teeth that carry",
}
_PROPER_NAMES = ("Gleason", "Dudley", "Ruiz", "Young's", "Poisson's")


def key_label(key: str) -> str:
    """Put a dotted case key into words.

    >>> key_label("coupling.root_radius"), key_label("discs.2.blades.mass")
    ('Root radius', 'Blade mass (disc 2)')
    """
    parts = key_parts(key)
    owners = []
    if parts[0] in _NUMBERED and len(parts) > 2:
        owners = [f"{_NUMBERED[parts[0]]} {parts[1]}"]
        parts = parts[2:]
    elif parts[0] == "body" and len(parts) > 2:
        owners = [f"{parts[1]} body"]
        parts = parts[2:]
    elif parts[0] == "material" and len(parts) > 2:
        owners = [parts.pop(1)]
    if parts[0] == "temperature":
        owners += parts[1:]
        parts = parts[:1]
    return _label(_OF_KEYS.get(key) or _key_words(parts), owners)


def ratio_label(key: str, of: str) -> str:
    """Put into words a key that is varied as a multiple of something."""
    return f"{key_label(key)} ÷ {in_sentence(key_label(of))}"


def _key_words(parts: list[str]) -> str:
    if parts[0] == "section" and len(parts) > 1:
        number = [_CORNER.get(part, part) for part in parts[2:]]
        return " ".join(["corner", parts[1], *number])
    *tables, last = parts
    if last == "name" and tables[-1:] == ["material"]:
        last = "material"
    leading = [_LEADING.get(table, table) for table in tables if table in (*_LEADING, "placement")]
    return " ".join([*leading, _OF_LAST_PARTS.get(last, last)])


def result_label(name: str, part: str = "") -> str:
    """Put a result, or a dotted path into a summary, into words. `part` names the numbered part on that path.

    >>> result_label("steps.assembly.axial_approach_um")
    'Axial approach (step assembly)'
    """
    *path, last = name.split(".")
    subjects = []
    owners: list[str] = []
    numbered = ""
    for each in path:
        if numbered:
            owners.append(part if part and numbered == "part" else f"{numbered} {each}")
            numbered = ""
        elif each in _NUMBERED:
            numbered = _NUMBERED[each]
        elif each in _SUBJECTS:
            subjects.append(each)
        elif owners and owners[-1][-1:].isdigit() and each[:1].isdigit():  # as in the step "1.2x overspeed"
            owners[-1] += f".{each}"
        elif each not in _UNSPOKEN:
            owners.append(each)
    words = _OF_RESULTS.get(name) or " ".join([*subjects, words_of(last)])
    for proper in _PROPER_NAMES:
        words = words.replace(proper.lower(), proper)
    return _label(words, owners)


def _label(words: str, owners: Sequence[str]) -> str:
    text = f"{words} ({', '.join(owners)})" if owners else words
    return (text[:1].upper() + text[1:]).replace("_", " ")


def in_sentence(label: str) -> str:
    """Return a label as it stands within a sentence."""
    return label if label.startswith(_PROPER_NAMES) else label[:1].lower() + label[1:]


def heading(label: str, unit: str) -> str:
    """Return the words on an axis or over a column, such as "Root radius, mm"."""
    return f"{label}, {unit}" if unit else label
