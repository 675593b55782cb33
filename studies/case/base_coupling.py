"""What every type of coupling does: say what it is, fill in its defaults, and say whether it can be made."""

import builtins
import dataclasses
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Annotated, Any, ClassVar, Self, TypeVar

from geometry import Curvic, ToothForm
from geometry.forms.face import FaceForm
from geometry.forms.form import Condition
from studies.case.fields import Internal, Quantity, Schema, Teeth, derived
from studies.case.materials import Material
from studies.case.schemas import Step, first_torque
from studies.common.kinds import DEGREE, INCH
from studies.common.notices import Notice

FlankAngle = Annotated[float, Quantity("angle", 0, 80 * DEGREE, above=True)]
SAFE_CLEARANCE = 0.002
"""Coast flanks that a tilt leaves further apart than this many modules cannot touch."""
BACKLASH_MARGIN = 1.05
"""A default backlash is this many times the least that the tilt needs."""
F = TypeVar("F", bound=ToothForm)


def _rise(above: dict[str, Any], radius: float) -> float:
    return float(above["face_width"] ** 2 / (8 * radius))


# The value of the main key, from the keys above it and the value of its alternative.
_FROM_ALTERNATIVE: dict[tuple[str, str], Callable[[dict[str, Any], float], float]] = {
    ("face_width", "inner_diameter"): lambda above, diameter: (above["outer_diameter"] - diameter) / 2,
    ("pressure_angle", "included_angle"): lambda _, angle: angle / 2,
    ("pitch_diameter", "module"): lambda above, module: above["teeth"] * module,
    ("pitch_diameter", "diametral_pitch"): lambda above, pitch: above["teeth"] * INCH / pitch,
    ("module", "diametral_pitch"): lambda _, pitch: INCH / pitch,
    ("module", "pitch_diameter"): lambda above, diameter: diameter / above["teeth"],
    ("crown_height", "crown_radius"): _rise,
    ("tip_crown_height", "tip_crown_radius"): _rise,
    ("wheel_radius_difference", "bearing_length"): lambda above, length: Curvic.unchecked(
        **above
    ).wheel_radius_difference_for(length),
}


def degrees(angle: float) -> Any:
    """Make the default of an angle."""
    return derived(lambda _: angle * DEGREE)


@dataclasses.dataclass(frozen=True)
class ContactBand:
    """The middle stretch of the face or of the depth, where relieved teeth touch and the mesh must be finer."""

    half_width: float
    resolved_length: float  # this much of it gets as many layers as the whole face would


@dataclasses.dataclass(frozen=True)
class Fault:
    """The first rule that a coupling's dimensions break."""

    key: str  # the dimension that the rule is about
    reason: str
    rules_held: int  # before it


class BaseCoupling(Schema):
    """A type of coupling, which says what it is by the properties below.

    Alternative keys are turned into their main ones by `completed`.
    """

    MEMBERS: ClassVar[tuple[str, str]]  # held, loaded
    LOADS: ClassVar[tuple[str, ...]]  # the keys of [loads] that this type uses
    FORM: ClassVar[builtins.type[ToothForm] | None] = None  # its teeth, if it has a mesh
    HANDBOOK: ClassVar[str]  # its hand formulas, a `studies.handbook.family.Family`, as "module:NAME"
    RADIAL: ClassVar[bool] = False  # its teeth point along the radius, and its face runs along the axis
    CLAMPED: ClassVar[bool] = False  # a preload holds it in mesh
    STEPPED: ClassVar[bool] = False  # it takes [[steps]] and pitch errors
    FLEXIBLE: ClassVar[bool] = False  # its teeth are meant to slide, once a revolution, when it is misaligned
    RELEASING: ClassVar[bool] = False  # it shifts out of mesh, from a stop that a spring may hold it against
    PROFILED: ClassVar[bool] = False  # it bears on a band up the profile, which a tilt moves
    ON_FLANGE: ClassVar[bool] = False  # a stiff shaft keeps the loaded back face flat and round
    ON_SHAFT: ClassVar[bool] = False  # torque runs along the loaded member, so that load crowds at one end
    UNSYMMETRIC: ClassVar[bool] = False  # its two directions differ, so a run solves both
    BAND_PRESSURE: ClassVar[bool] = False  # the pressure along its face is measured
    FOLLOWING_TEETH: ClassVar[str] = "the pitch and the tooth's thickness"  # these change with the count
    DIAMETER: ClassVar[str] = "outer_diameter"  # the key that gives its size
    HINTS: ClassVar[dict[str, str]] = {}  # a sentence to add when a key's value is refused

    type: str
    teeth: Teeth

    @classmethod
    def implied(cls, table: Mapping[str, Any]) -> dict[str, Any]:
        """Give the required keys that the others of a table, as typed, stand in for. Raises InputError."""
        return {}

    @classmethod
    def settled(cls, given: Mapping[str, Any]) -> tuple[str, ...]:
        """Name the omitted keys that the given ones decide, so that no search may change them."""
        return ()

    @classmethod
    def completed(cls, given: Mapping[str, Any]) -> Self:
        """Fill in the defaults around keys in internal units, without asking whether the result can be made."""
        stand_ins = {key: other for other, key in cls.ALTERNATIVES.items() if other in given}
        values: dict[str, Any] = {}
        for key, field in cls.model_fields.items():
            if key in stand_ins:
                value = Internal(_FROM_ALTERNATIVE[key, stand_ins[key]](values, given[stand_ins[key]]))
            elif key in given and key not in cls.ALTERNATIVES:
                value = given[key]
            else:
                value = field.default_factory(values) if field.default_factory else field.default  # type: ignore[call-arg]
            quantity = cls.quantity(key)
            values[key] = quantity.read(value, "mm") if quantity and isinstance(value, Internal) else value
        return cls.model_construct(**values)

    @property
    def diameter(self) -> float:
        """Its size: the value of the key DIAMETER."""
        return float(getattr(self, self.DIAMETER))

    def form_as(self, form: builtins.type[F], **extra: Any) -> F:
        """Build a tooth form from the keys that are named as its fields."""
        names = {field.name for field in dataclasses.fields(form)}
        return form(**{key: value for key, value in self if key in names}, **extra)

    def form(self, torque: float = 0.0) -> ToothForm:
        """Build the teeth, assembled to carry a torque of this sign."""
        assert self.FORM
        return self.form_as(self.FORM)

    def form_under(self, history: Sequence[Step], disturbed: bool) -> ToothForm:
        """Build the teeth to solve these steps with. They are `disturbed` if they have pitch errors or are warmed."""
        return self.form(first_torque(history))

    def face_form(self) -> FaceForm:
        """Build the teeth of a clamped coupling, which are always on a face."""
        assert self.FORM and issubclass(self.FORM, FaceForm)
        return self.form_as(self.FORM)

    def driven(self, history: Sequence[Step]) -> tuple[str, ...]:
        """Name the motions that the shaft imposes on the loaded member. The others carry loads."""
        return ()

    def clamp_needed(self, step: Step, friction: float) -> float:
        """Find the clamp below which rigid teeth have no equilibrium, N."""
        return 0.0

    def cannot_hold(self, step: Step, friction: float) -> bool:
        """Say whether the step's clamp is so low that a solve need not be tried."""
        return False

    def clamp_sufficient(self, step: Step) -> float:
        """Find a clamp with which rigid teeth hold whatever their friction, N."""
        return 0.0

    def riding_slope(self, friction: float) -> float:
        """Give the axial force of a releasing coupling's rigid teeth as they slide out, over the tangential force."""
        return 0.0

    def contact_band(self, history: Sequence[Step], materials: Sequence[Material]) -> ContactBand | None:
        """Say where the contact lies, if it is on only part of the face."""
        return None

    def profile_band(self, history: Sequence[Step], materials: Sequence[Material]) -> ContactBand | None:
        """Say where the contact lies, if it is on only the middle of the flank's depth."""
        return None

    def overrides_proportions(self) -> bool:
        """Say whether the depths differ from those of a set of proportions that was asked for by name."""
        return False

    def doubts(self, typed: Mapping[str, Any], units: str) -> Iterator[Notice]:
        """Say what a reader of the `typed` keys would not expect of the dimensions."""
        return iter(())

    def defaults_under(self, tilt: float) -> dict[str, float]:
        """Give the values that omitted keys take where their usual defaults do not suit this misalignment."""
        return {}

    def assumptions(self, history: Sequence[Step], support: str, units: str) -> Iterator[str]:
        """State how a radial or flexible coupling is held and loaded, or what a releasing one assumes.

        `support` says in what directions, as "is held …".
        """
        return iter(())

    def require_modelled(self, history: Sequence[Step], units: str) -> None:
        """Raise InputError for loads that `check` takes but the finite elements would get wrong."""

    def rules(self) -> Iterator[Condition]:
        """Yield the conditions on the dimensions. Each may rely on those before it."""
        if self.FORM:
            yield from self.FORM.unchecked(**vars(self)).rules()

    def fault(self) -> Fault | None:
        """Return the first rule that the dimensions break, or None if the coupling can be made."""
        for index, (key, holds, reason) in enumerate(itertools.chain(self.rules(), self._ranges())):
            if not holds:
                return Fault(key, reason, index)
        return None

    def _ranges(self) -> Iterator[Condition]:
        for key, value in vars(self).items():
            quantity = self.quantity(key)
            holds = value is None or quantity is None or quantity.admits(value)
            yield key, holds, "it is out of range"
