"""The kinds of quantity, with the units that each is usually typed and shown in.

Importing pint and filling its registry takes longer than all the rest of `check`, so the usual spellings are
tabled here, and a test holds the table to pint. Any other unit goes to pint itself.
"""

import math
from dataclasses import dataclass

INCH = 25.4
LBF = 4.4482216152605
PSI = LBF / INCH**2
DEGREE = math.pi / 180
RPM = math.pi / 30
_POUND = 0.45359237e-3
_KILOPOND = 9.80665
_HORSEPOWER = 550 * 12 * INCH * LBF
_METRIC_HORSEPOWER = 75e3 * _KILOPOND


@dataclass(frozen=True)
class Kind:
    """One kind of quantity, such as a length."""

    noun: str
    metric: str  # shown in a millimetre case, and what a bare number means there
    inch: str  # the same in an inch case
    internal: str  # in pint's spelling
    factors: dict[str, float]  # spellings without separators -> internal units
    bare: str | None = None  # what a bare number means, where that is not the unit shown


def _spelt(groups: dict[str, float]) -> dict[str, float]:
    return {spelling: factor for group, factor in groups.items() for spelling in group.split()}


_LENGTH = _spelt(
    {
        "mm millimetre millimetres millimeter millimeters": 1.0,
        "um micron microns": 1e-3,
        "cm": 10.0,
        "m": 1e3,
        "in inch inches \" '' ” “": INCH,
        "ft": 12 * INCH,
        "thou mil mils": INCH / 1e3,
        "uin": INCH / 1e6,
    }
)
_ANGLE = _spelt(
    {
        "deg degree degrees °": DEGREE,
        "rad radian radians": 1.0,
        "mrad": 1e-3,
        "urad": 1e-6,
        "arcmin": DEGREE / 60,
    }
)
_POUNDS = ("lbf", "lb", "lbs", "pound", "pounds")
_FORCE = _spelt(
    {"n": 1.0, "kn": 1e3, "MN": 1e6, "kp kgf": _KILOPOND, " ".join(_POUNDS): LBF, "kip kips": 1e3 * LBF}
)
_TORQUE = _spelt(
    {"nm": 1e3, "nmm": 1.0, "knm": 1e6, "MNm": 1e9, "mNm": 1.0, "danm": 1e4, "ozin inoz": LBF / 16 * INCH}
    | {"kpm mkp kgfm": 1e3 * _KILOPOND}
) | {
    spelling: _FORCE[force] * _LENGTH[arm.replace("foot", "ft")]
    for force in (*_POUNDS, "kip")
    for arm in ("in", "inch", "inches", "ft", "foot")
    for spelling in (force + arm, arm + force)
}
_STRESS = _spelt(
    {"mpa n/mm2": 1.0, "gpa kn/mm2": 1e3, "kpa": 1e-3, "pa n/m2": 1e-6}
    | {"psi lbf/in2 lb/in2": PSI, "ksi kpsi": 1e3 * PSI, "msi mpsi": 1e6 * PSI}
)
# A frequency counts revolutions, where pint would count radians.
_SPEED = _spelt(
    {"rpm 1/min /min min-1 rev/min r/min u/min": RPM, "hz rev/s r/s u/s rps": math.tau, "rad/s": 1}
)
_DENSITY = _spelt(
    {
        "kg/m3": 1e-12,
        "g/cm3 kg/dm3": 1e-9,
        "t/mm3 ton/mm3 tons/mm3 tonne/mm3": 1.0,
        "t/m3 ton/m3 tonne/m3": 1e-9,
        "lb/in3 lbs/in3 lbm/in3": _POUND / INCH**3,
    }
)
_POWER = _spelt({"w": 1e3, "kw": 1e6, "MW": 1e9, "hp bhp shp": _HORSEPOWER, "ps cv": _METRIC_HORSEPOWER})
_TEMPERATURE = _spelt({"°c degc c k": 1.0, "°f degf f": 5 / 9})
_EXPANSION = {
    start + degree: scale / size
    for degree, size in _TEMPERATURE.items()
    for start, scale in {"1/": 1, "/": 1, "in/in/": 1, "ppm/": 1e-6, "um/m/": 1e-6, "uin/in/": 1e-6}.items()
}

_TIME = _spelt(
    {"s sec second seconds": 1.0, "ms": 1e-3, "min minute minutes": 60.0, "h hr hrs hour hours": 3600.0}
    | {"day days": 86400.0}
)
_MASS = _spelt({"kg": 1e-3, "g": 1e-6, "t tonne": 1.0, "lb lbs lbm": _POUND, "oz": _POUND / 16})
_LINE_LOAD = _spelt({"n/mm kn/m": 1.0, "kn/mm n/um MN/m": 1e3, "n/m": 1e-3, "lbf/in lb/in": LBF / INCH})
_WEAR = _spelt(
    {
        "mm3/(nm) mm3/nm mm3/n/m": 1e-3,
        "1/mpa /mpa mm2/n": 1.0,
        "1/pa /pa m2/n": 1e6,
        "1/psi /psi in2/lbf": 1 / PSI,
    }
)
_KSI2_IN = (1e3 * PSI) ** 2 * INCH

KINDS = {
    "length": Kind("a length", "mm", "in", "mm", _LENGTH),
    "angle": Kind("an angle", "deg", "deg", "rad", _ANGLE),
    "force": Kind("a force", "N", "lbf", "N", _FORCE),
    "torque": Kind("a torque or moment", "N·m", "lbf·in", "N*mm", _TORQUE),
    "stress": Kind("a stress", "MPa", "psi", "MPa", _STRESS),
    "speed": Kind("a speed of rotation", "rpm", "rpm", "rad/s", _SPEED),
    "density": Kind("a density", "kg/m³", "lb/in³", "t/mm**3", _DENSITY),
    "mass": Kind("a mass", "kg", "lb", "t", _MASS),
    "temperature": Kind("a temperature", "°C", "°F", "degC", _TEMPERATURE),
    "expansion": Kind("a thermal expansion", "1/K", "1/°F", "1/K", _EXPANSION),
    "power": Kind("a power", "kW", "hp", "N*mm/s", _POWER),
    "viscosity": Kind("a dynamic viscosity", "cP", "cP", "MPa*s", {"cp": 1e-9, "mPas": 1e-9, "pas": 1e-6}),
    "time": Kind("a time", "s", "s", "s", _TIME),
    "tilt": Kind(
        "an angle",
        "rad",
        "rad",
        "rad",
        _ANGLE | {"mm/m": 1e-3, "mil/in": 1e-3, "mils/in": 1e-3, "in/in": 1.0, "m/m": 1.0},
        bare="deg",
    ),
    "wear": Kind("a worn volume per force and distance slid", "mm³/(N·m)", "1/psi", "1/MPa", _WEAR),
    "number": Kind("a plain number", "", "", "", {"": 1.0, "dimensionless": 1.0, "m/m": 1.0}),
    # These are only ever shown.
    "displacement": Kind("a length", "µm", "µin", "mm", _LENGTH),
    "rotation": Kind("an angle", "µrad", "µrad", "rad", _ANGLE),
    "work": Kind("an energy", "mJ", "lbf·in", "N*mm", {"mJ": 1.0, "lbfin": LBF * INCH}),
    "work_per_area": Kind(
        "an energy per area", "mJ/mm²", "lbf·in/in²", "N/mm", {"mJ/mm2": 1.0, "lbfin/in2": LBF / INCH}
    ),
    "ruiz": Kind(
        "a stress squared times a length",
        "MPa²·mm",
        "ksi²·in",
        "MPa**2*mm",
        {"mpa2mm": 1.0, "ksi2in": _KSI2_IN},
    ),
    "volume": Kind("a volume", "mm³", "in³", "mm**3", {"mm3": 1.0, "in3": INCH**3}),
    "moment_stiffness": Kind(
        "a moment per angle", "N·m/rad", "lbf·in/rad", "N*mm/rad", {"nm/rad": 1e3, "lbfin/rad": LBF * INCH}
    ),
    "velocity": Kind("a velocity", "m/s", "in/s", "mm/s", {"m/s": 1e3, "in/s": INCH}),
    "acceleration": Kind("an acceleration", "m/s²", "ft/s²", "mm/s**2", {"m/s2": 1e3, "ft/s2": 12 * INCH}),
    "line_load": Kind("a force per length", "N/mm", "lbf/in", "N/mm", _LINE_LOAD),
}
# What a thermometer reads at 0 °C.
ICE_POINTS = _spelt({"k": 273.15, "°f degf f": 32.0})

_TONS = "a metric tonne-force (write tf), a short ton (2 kip) or a long ton (2.24 kip)"
_PER_SECOND = "revolutions a second (write Hz) or radians a second (write rad/s)"
_GRAD = "degrees (write deg) or gradians (write gon)"
# For each kind, a pattern of the spellings that have two readings, and what those are.
LOOK_ALIKES = {
    "angle": (r"(?i:grade?s?|grd|gr)", _GRAD),
    "tilt": (r"(?i:grade?s?|grd|gr)", _GRAD),
    "force": (r"(?i:t|tons?f?|ton ?force|force ?ton)", _TONS),
    "torque": (r"(?i:(?:ft|in|m)?(?:t|tons?f?|tonforce|forceton)(?:ft|in|inch|m|mm)?)", _TONS),
    "stress": (r"(?i:tsi|(?:t|tons?f?|tonforce|forceton)/.*)", _TONS),
    "speed": (r"(?i:1?/(?:s|secs?|seconds?)|(?:s|sec|second)-1)", _PER_SECOND),
    "power": (r"m[Ww]|Mw", "megawatts (write MW) or milliwatts (write milliwatt)"),
    "viscosity": (r"MP[Aa][sS]|mpas", "millipascal seconds (write mPa*s) or megapascal seconds"),
    "density": (r"(?i:gr/.*)", "grams (write g) or grains (write grain)"),
}
MILLI_OR_MEGA = {"mN": "meganewtons (write MN) or millinewtons (write millinewton)"}
# pint reads almost any few letters as something, such as mt for a millitonne and dN for a decinewton. So it is
# given only these abbreviations, and names that are spelt out.
ABBREVIATIONS = frozenset(
    """km m dm cm mm um nm in inch ft foot feet yd yard thou uin rad mrad urad deg gon turn
    N daN kN MN kgf kp Mp gf tf lbf klbf ozf kip kips dyn dyne J kJ Pa hPa kPa MPa GPa bar kbar atm psi ksi
    s sec min h hr hour Hz kHz rpm krpm rps g kg Mg mg t gram lb lbs oz slug l L ml mL cc
    K degC degF degR ppm W kW MW GW watt hp Btu BTU P cP reyn""".split()  # noqa: SIM905
)
