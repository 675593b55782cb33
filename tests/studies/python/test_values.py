"""Python's values in a case's mapping and in overrides."""

import copy
import datetime
import decimal
import enum
import fractions
import math
import random
import subprocess
import sys
from pathlib import Path, PurePosixPath

import numpy as np
import pint
import pytest

from studies import InputError, load_case
from studies.case import example_paths, key_kind, parse_quantity, read_raw
from studies.common.kinds import KINDS
from studies.sweep.study import load_study

RPM = math.pi / 30
OTHER_UNITS = {
    "length": "inch",
    "force": "kip",
    "torque": "ft*lbf",
    "stress": "ksi",
    "speed": "rpm",
    "angle": "arcmin",
    "tilt": "mrad",
    "temperature": "degF",
    "density": "lb/in**3",
    "mass": "lb",
    "time": "hour",
    "power": "hp",
    "number": "percent",
}
EXAMPLES = ("curvic-life", "curvic-start-stop", "bolted-wheel", "gear", "spline", "clutch")


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*path, key))
    else:
        yield path, value


def put(raw, path, value):
    for part in path[:-1]:
        raw = raw[part]
    raw[path[-1]] = value


def dotted(path):
    return ".".join(str(part + 1 if isinstance(part, int) else part) for part in path)


def numbers_of(case):
    def internal(path, value):
        kind = key_kind(dotted(path))
        return parse_quantity(value, kind) if kind else value

    return {path: internal(path, value) for path, value in leaves(case.inputs())}


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_case_is_the_same_in_numpy_values_and_pint_quantities(example, Q):
    chance = random.Random(example)
    raw = read_raw(example)
    for path, value in list(leaves(raw)):
        kind = key_kind(dotted(path))
        if kind in OTHER_UNITS and chance.random() < 0.7:
            internal = parse_quantity(value, kind, raw.get("units", "mm"))
            put(raw, path, Q(internal, KINDS[kind].internal).to(OTHER_UNITS[kind]))
        else:
            put(raw, path, chance.choice([np.array(value), np.array(value)[()]]))
    expected = {
        path: pytest.approx(value, rel=1e-11) if isinstance(value, float) else value
        for path, value in numbers_of(load_case(example)).items()
    }
    assert numbers_of(load_case(raw)) == expected


def test_no_value_at_any_key_is_misread_or_ends_in_another_error(Q):
    never = [b"12", 1j, math.nan, {1}, object(), print, np.complex64(1), np.ma.masked, np.datetime64("2020")]
    never += [Q(1, "volt"), Q(1j, "mm"), Q(math.nan, "mm"), Q(1, "mm").units, iter([1]), np.array(b"1")]
    perhaps = [
        None,
        True,
        [],
        {},
        [[]],
        [None],
        {"a": 1},
        10**400,
        "",
        np.zeros((2, 2)),
        Q(1, "kg"),
        range(3),
    ]
    chance = random.Random(19)
    raws = [read_raw(name) for name in EXAMPLES]
    for _ in range(400):
        raw = copy.deepcopy(chance.choice(raws))
        path, _ = chance.choice(list(leaves(raw)))
        path = path[: chance.choice([1, 2, 9, 9])]
        index = chance.randrange(len(never) + len(perhaps))
        put(raw, path, (never + perhaps)[index])
        try:
            load_case(raw)
        except InputError as error:
            named = next(part for part in reversed(path) if isinstance(part, str))
            assert index >= len(never) or named in str(error), (path, index)
        else:
            assert index >= len(never), (path, index)


def test_quantities_mean_what_their_text_would(Q):
    def read(key, value, example="curvic-baseline"):
        table, name = key.split(".")
        return getattr(getattr(load_case(example, {key: value}), table), name)

    for speed in (Q(6000, "rpm"), Q(100, "Hz"), Q(0.1, "kHz"), Q(6000, "1/min"), Q(200 * math.pi, "rad/s")):
        assert read("loads.speed", speed) == pytest.approx(6000 * RPM)
    assert read("loads.torque", Q(1, "MW") / Q(3000, "rpm")) == pytest.approx(1e9 / (3000 * RPM))
    assert read("loads.misalignment", Q(2, "mm/m"), "gear") == pytest.approx(0.002)
    assert read("contact.friction", Q(12, "percent")) == pytest.approx(0.12)
    assert load_case("hirth", {"units": "inch", "loads.clamp": Q(58, "kN")}).loads.clamp == 58e3
    for hot in (Q(100, "degC"), Q(212, "degF"), Q(373.15, "K"), Q(671.67, "degR")):
        steps = [{"clamp": 5e4, "temperature": hot}]
        assert load_case("hirth", {"steps": steps}).steps[0].temperatures == pytest.approx((100, 100))
    assert parse_quantity(Q(6.5e-6, "1/degF"), "expansion") == pytest.approx(11.7e-6)
    assert parse_quantity(Q(2e-8, "mm**3/(N*m)"), "wear") == pytest.approx(2e-11)


def test_a_registry_keeps_its_own_definitions():
    """ROSS makes Hz a revolution a second, and h an hour."""
    units = pint.UnitRegistry(on_redefinition="ignore")
    for definition in ("Hz = rps", "RPM = rpm", "shop_ton = 9 kN"):
        units.define(definition)
    for speed in (units.Quantity(100, "Hz"), units.Quantity(6000, "RPM")):
        assert parse_quantity(speed, "speed") == pytest.approx(6000 * RPM)
    assert parse_quantity(units.Quantity(2, "shop_ton"), "force") == 18e3


@pytest.mark.parametrize(
    ("key", "magnitude", "unit", "words"),
    [
        ("loads.speed", 100, "1/s", "could mean revolutions a second"),
        ("loads.torque", 1, "MW/Hz", "out by 2π"),
        ("loads.torque", 58, "kN", "N is a force"),
        ("loads.clamp", 500, "lb", "kg is a mass"),
        ("coupling.root_radius", 1, "", "expected a length"),
        ("loads.misalignment", 0.001, "", "expected an angle"),
        ("coupling.pressure_angle", 0.5, "", "expected an angle"),
        ("contact.friction", 8, "deg", "deg is an angle"),
        ("loads.clamp", 1, "volt", "no input has that dimension"),
        ("loads.clamp", [1, 2], "kN", "expected a force"),
        ("steps.1.temperature", 80, "delta_degC", "difference of temperatures"),
    ],
)
def test_a_doubtful_quantity_is_refused_by_its_key(Q, key, magnitude, unit, words):
    with pytest.raises(InputError, match=f"{key} = .*{words}"):
        load_case("curvic-start-stop", {key: Q(magnitude, unit)})


def test_arrays_stand_for_lists(Q):
    errors = np.linspace(-2, 2, 24)
    for given in (errors / 1000, Q(errors, "um"), [Q(each, "um") for each in errors], tuple(errors / 1000)):
        case = load_case("curvic-baseline", {"pitch_errors.drive": given})
        assert case.pitch_errors.drive == pytest.approx(errors / 1000)
    corners = np.array([[0, 9], [0, 40], [60, 40], [60, 9]])
    bodies = [
        load_case("bolted-wheel", {"body.concave.section": given}).machine
        for given in (corners.tolist(), corners, Q(corners / 10, "cm"))
    ]
    assert bodies[0] == bodies[1] == bodies[2]
    vary = {"loads.clamp": Q(np.array([50, 60]), "kN"), "coupling.teeth": range(20, 26, 2)}
    clamps, teeth = load_study({"base": Path(example_paths()["hirth"]), "vary": vary}).variables
    assert [parse_quantity(each, "force") for each in clamps.values] == [50e3, 60e3]
    assert teeth.values == (20, 22, 24)


def test_other_kinds_of_number_and_name():
    quality = enum.Enum("Quality", {"QUICK": "draft"}).QUICK
    settings = {
        np.str_("contact.friction"): np.float32(0.1),
        "model.whole_ring": np.True_,
        "mesh.quality": quality,
        "loads.clamp": decimal.Decimal("5e4"),
        "loads.torque": fractions.Fraction(1, 2),
    }
    case = load_case("hirth", settings)
    assert (case.contact.friction, case.model.whole_ring, case.mesh.quality) == (0.1, True, "draft")
    assert (case.loads.clamp, case.loads.torque) == (5e4, 500)
    for time in (datetime.timedelta(hours=2), np.timedelta64(2, "h"), np.timedelta64(7200 * 10**9, "ns")):
        assert parse_quantity(time, "time") == 7200


def test_an_array_with_another_librarys_unit_is_not_taken_as_bare_numbers():
    class Inches(np.ndarray):
        unit = "inch"

    with pytest.raises(InputError, match=r"pitch_errors\.drive = .*Inches"):
        load_case("curvic-baseline", {"pitch_errors.drive": np.zeros(24).view(Inches)})
    with pytest.raises(InputError, match="limit of 100,000"):
        load_case("curvic-baseline", {"pitch_errors.drive": range(10**30)})


def test_a_file_in_a_case_may_be_any_path_and_start_at_home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    (tmp_path / "errors.csv").write_text("drive (um)\n" + "3\n" * 24)
    for given in (tmp_path / "errors.csv", PurePosixPath("~/errors.csv"), "~/errors.csv"):
        assert load_case("curvic-baseline", {"pitch_errors.file": given}).pitch_errors.drive[0] == 0.003


def test_an_override_is_never_dropped_in_silence():
    with pytest.raises(InputError, match=r"Did you mean loads\.clamp"):
        load_case("hirth", {"loads.clampp": None})
    with pytest.raises(InputError, match=r"loads\.clamp = \{\}"):
        load_case("hirth", {"loads.clamp": {}})
    assert load_case("curvic-start-stop", {"fretting": {}}).fretting
    assert load_case("hirth", {"loads": {}}) == load_case("hirth")


def test_pint_is_not_loaded_for_plain_and_numpy_values():
    script = "import studies, numpy, sys; studies.check('hirth', {'loads.clamp': numpy.int32(9e4)})"
    command = [sys.executable, "-P", "-c", f"{script}; print(*sys.modules)"]
    assert not {"pint", "matplotlib", "pandas"} & set(subprocess.check_output(command, text=True).split())
