from dataclasses import replace

import numpy as np
import pytest

from benchmarks.blocks import box, faces_where, interface, sector
from fea import Assembly, Body, Condensed, Elastic, LoadFace, LoadStep, SolveError, Spring, Tie, solve
from fea.contact.coulomb import OPEN
from fea.model import Bolt
from fea.post.stiffness import stiffness
from fea.reduction import pardiso

AREA = 6.0
HEIGHTS = (2.0, 1.0, 3.0)
MODULI = (200e3, 70e3, 110e3)
COMPLIANCE = sum(height / (modulus * AREA) for height, modulus in zip(HEIGHTS, MODULI, strict=True))


def at_height(body, z):
    return np.isclose(body.points[:, 2], z)


def face(name, bodies, index, z, driven=()):
    return LoadFace(name, index, faces_where(bodies[index].tets, at_height(bodies[index], z)), driven)


def joint(bodies, first, z, land=True):
    """On a sector, only a land between the cuts touches."""
    on = at_height(bodies[first], z)
    if land and bodies[first].cuts is not None:
        x, y, _ = bodies[first].points.T
        on &= abs(np.arctan2(y, x) * bodies[first].sectors / (2 * np.pi) - 0.5) < 0.17
    found = interface(bodies[first], bodies[first + 1], on, [0.0, 0, 1])
    return replace(found, bodies=(first, first + 1))


def held_at(body, z):
    return replace(body, held=np.repeat(at_height(body, z)[:, None], 3, axis=1))


def stacked(driven=(), **more):
    """Three blocks on a fixed base. With no Poisson effect, each is a plain spring under pressure."""
    levels = np.cumsum([0, *HEIGHTS])
    bodies = [
        Body(*box([-1.5, -0.4, 1.5], [-1, 1], levels[i : i + 2]), Elastic(modulus, 0.0, 0.0, 1e-5))
        for i, modulus in enumerate(MODULI)
    ]
    bodies[0] = held_at(bodies[0], 0)
    faces = face("top", bodies, 2, levels[3], driven), face("base", bodies, 0, 0)
    return Assembly(tuple(bodies), (joint(bodies, 0, levels[1]), joint(bodies, 1, levels[2])), faces, **more)


def axial(force):
    return (0, 0, force, 0, 0, 0)


@pytest.mark.parametrize("linear_solver", ["pardiso" if pardiso.library() else "auto", "scipy"])
def test_three_stacked_blocks_are_springs_in_series(linear_solver):
    system = Condensed(stacked(), linear_solver)
    (done,) = solve(system, [LoadStep("press", axial(-600))], 0.3, extra_gaps=[0.001, 0.002])
    assert done.motion == pytest.approx(axial(-600 * COMPLIANCE - 0.003), abs=1e-10)
    for index in (0, 1):
        assert done.pair(index).pressure == pytest.approx(100, rel=1e-7)
    for stress in done.stresses:
        assert abs(stress - [0, 0, -100, 0, 0, 0]).max() < 1e-5
    assert stiffness(system, done, sticking=True)[2, 2] == pytest.approx(1 / COMPLIANCE, rel=1e-7)


@pytest.mark.parametrize("frictions", [(0.1, 0.2), (0.2, 0.05)])
def test_the_smoother_interface_slides(frictions):
    steps = [LoadStep("press", axial(-600)), LoadStep("drag", axial(-600), motion=(0.05, 0, 0, 0, 0, 0))]
    *_, done = solve(Condensed(stacked(driven=(0, 1, 3, 4, 5))), steps, frictions)
    assert done.resultant[0] == pytest.approx(600 * min(frictions), rel=1e-4)
    slid = [contact.slip.mean() for contact in done.contacts]
    assert slid[np.argmin(frictions)] > 0.04 > 100 * slid[np.argmax(frictions)]


def test_each_side_of_an_interface_has_its_own_gap_and_friction():
    model = stacked(driven=(0, 1, 3, 4, 5))
    system = Condensed(model)
    left = model.bodies[0].points[model.interfaces[0].nodes[0], 0] < 0
    friction = [np.where(left, 0.05, 0.2), 0.9]
    steps = [LoadStep("press", axial(-600)), LoadStep("drag", axial(-600), motion=(0.1, 0, 0, 0, 0, 0))]
    *_, even = solve(system, steps, friction)
    assert even.resultant[0] == pytest.approx(even.forces[0, :, 0] @ friction[0], rel=1e-4)
    assert 0.06 < even.resultant[0] / 600 < 0.19
    x = model.bodies[0].points[model.interfaces[0].nodes[0], 0]
    *_, lifted = solve(system, steps, [np.where(x < -0.4, 0.05, 0.2), 0.9], [np.clip(-0.4 - x, 0, None), 0.0])
    assert (lifted.state[0, x < -0.5] == OPEN).all()
    assert lifted.resultant[0] == pytest.approx(0.2 * 600, rel=1e-4)


def test_a_bolted_joint_has_its_load_factor_until_it_parts():
    bolt = 4e4
    factor = bolt / (bolt + 1 / COMPLIANCE)
    parting = 600 / (1 - factor)
    system = Condensed(stacked(bolt=Bolt(("top", "base"), bolt)))
    pulls = [0.5 * parting, 0.99 * parting, 1.5 * parting]
    steps = [LoadStep("tighten", bolt_force=600), *(LoadStep("pull", axial(pull)) for pull in pulls)]
    tight, *pulled, parted = solve(system, steps, 0.2)
    assert tight.bolt_force == pytest.approx(600)
    for done, pull in zip(pulled, pulls, strict=False):
        assert done.bolt_force == pytest.approx(600 + factor * pull, rel=1e-7)
        assert done.forces[..., 0].sum() == pytest.approx(600 - (1 - factor) * pull, rel=1e-5)
    assert parted.bolt_force == pytest.approx(pulls[-1], rel=1e-7)
    assert abs(parted.forces).max() < 1e-6
    with_bolt, without = (stiffness(system, tight, True, bolt=each)[2, 2] for each in (True, False))
    assert (with_bolt, without) == pytest.approx((bolt + 1 / COMPLIANCE, 1 / COMPLIANCE), rel=1e-7)


def test_a_bolt_follows_warming_and_embedding_and_cannot_push():
    series = 1 / (1 / 4e4 + COMPLIANCE)
    model = stacked(bolt=Bolt(("base", "top"), 4e4))
    steps = [
        LoadStep("tighten", bolt_force=600, bolt_growth=0.001),
        LoadStep("embed", bolt_growth=0.003),
        LoadStep("warm", warming=(50, 50, 50), bolt_growth=0.003),
        LoadStep("crush", axial(-9000), bolt_growth=0.003),
        LoadStep("release", bolt_growth=0.003),
        LoadStep("loose", bolt_growth=0.1),
        LoadStep("lean", axial(-60), bolt_growth=0.1),
    ]
    # The base is free to grow, so that warming strains nothing.
    base = model.bodies[0]
    x, y, z = base.points.T
    base = replace(base, held=np.column_stack([(x == -1.5) & (z == 0), (y == -1) & (z == 0), z == 0]))
    system = Condensed(replace(model, bodies=(base, *model.bodies[1:])))
    done = {each.name: each for each in solve(system, steps, 0.2)}
    assert done["embed"].bolt_force == pytest.approx(600 - series * 0.002, rel=1e-6)
    assert done["warm"].bolt_force == pytest.approx(600 + series * (1e-5 * 50 * 6 - 0.002), rel=1e-6)
    assert done["crush"].bolt_force == done["loose"].bolt_force == done["lean"].bolt_force == 0
    assert done["crush"].motion[2] == pytest.approx(-9000 * COMPLIANCE, rel=1e-6)
    assert done["release"].bolt_force == pytest.approx(done["embed"].bolt_force, rel=1e-6)
    assert abs(done["loose"].forces).max() < 1e-6
    assert done["lean"].pressure == pytest.approx(10, rel=1e-5)


def test_springs_act_in_parallel_with_the_blocks():
    springs = Spring((None, "top"), axial(3e4)), Spring(("top", "base"), axial(2e4))
    (done,) = solve(Condensed(stacked(springs=springs)), [LoadStep("press", axial(-600))], 0.2)
    sunk = 600 / (5e4 + 1 / COMPLIANCE)
    assert done.motions["top"][2] == pytest.approx(-sunk, rel=1e-7)
    assert [each[2] for each in done.spring_forces] == pytest.approx([-3e4 * sunk, 2e4 * sunk], rel=1e-7)


def test_two_faces_of_one_free_body_can_be_driven():
    body = Body(*box([-1.5, 1.5], [-1, 1], [0, 2, 5]), Elastic(200e3, 0.0))
    faces = face("foot", [body], 0, 0, tuple(range(6))), face("head", [body], 0, 5, (2,))
    step = LoadStep("stretch", motions={"foot": axial(0.001), "head": axial(0.003)})
    (done,) = solve(Condensed(Assembly((body,), load_faces=faces)), [step], 0.0)
    force = 200e3 * AREA * 0.002 / 5
    assert (done.resultants["foot"][2], done.resultants["head"][2]) == pytest.approx((-force, force))


@pytest.mark.parametrize("kind", ["block", "sector", "whole ring"])
def test_tied_bodies_equal_an_unsplit_one(kind):
    """The upper body of a contact pair is cut in two and tied again, and so is the lower."""
    steel = Elastic(200e3, 0.3, 7.8e-9, 1e-5)

    def mesh(*levels):
        if kind == "block":
            return Body(*box([-2, 0.5, 2], [-1, 1], levels), steel)
        return sector([4, 5, 7], levels, 5, steel, across=3)

    def tie(bodies, first, z):
        return Tie(joint(bodies, first, z, land=False).nodes, (first, first + 1))

    whole = held_at(mesh(-2, -1, 0), -2), mesh(0, 1, 3)
    split = held_at(mesh(-2, -1), -2), mesh(-1, 0), mesh(0, 1), mesh(1, 3)
    ring = kind == "whole ring"
    ties = tie(split, 0, -1), tie(split, 2, 1)
    models = (
        Assembly(whole, (joint(whole, 0, 0),), (face("top", whole, 1, 3),), whole_ring=ring),
        Assembly(split, (joint(split, 1, 0),), (face("top", split, 3, 3),), ties, whole_ring=ring),
    )
    load = (0, 0, -900, 0, 0, 100) if kind == "sector" else (40, -20, -900, 150, 60, 100)
    one, two = (
        next(solve(Condensed(model), [LoadStep("load", load, speed=3e3, warming=warming, increments=2)], 0.3))
        for model, warming in zip(models, [(0, 5), (0, 0, 5, 5)], strict=True)
    )
    assert two.motion == pytest.approx(one.motion, rel=1e-6, abs=1e-11)
    assert two.forces == pytest.approx(one.forces, abs=1e-6 * abs(one.forces).max())
    on_top = two.displacements[3][:, at_height(split[3], 3)]
    assert on_top == pytest.approx(one.displacements[1][:, at_height(whole[1], 3)], abs=1e-9)


def test_a_body_that_nothing_holds_is_refused():
    model = stacked()
    with pytest.raises(SolveError, match="free to move"):
        Condensed(replace(model, interfaces=model.interfaces[1:]))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"springs": (Spring((None, "lid"), axial(1)),)}, "no load face 'lid'"),
        ({"ties": (Tie(np.zeros((2, 1), dtype=int), (0, 3)),)}, "names body 3"),
        ({"bolt": Bolt(("top", "base"), 0.0)}, "must be positive"),
        ({"bolt": Bolt(("top", "top"), 1.0)}, "two different seats"),
    ],
)
def test_a_model_that_contradicts_itself_is_refused(change, words):
    with pytest.raises(ValueError, match=words):
        stacked(**change)


@pytest.mark.parametrize(
    ("loads", "words"),
    [
        ({"warming": (1, 2)}, "each of the 3 bodies"),
        ({"resultants": {"top": (0, 0, 0, 1, 0, 0)}}, "outside modes"),
        ({"resultant": (1, 0, 0, 0, 0, 0)}, "whole ring"),
        ({"motions": {"top": axial(1)}}, "driven modes"),
        ({"bolt_force": 1.0}, "there is none"),
        ({"radial_warming": {0: np.array([[2, 0], [1, 5]])}}, "rising radius"),
        ({"resultants": {"top": (-1.0,)}}, "six numbers"),
        ({"factors": {"weight": 1.0}}, "scales 'weight'"),
        ({"spring_force": 1.0}, "driven in mode 2"),
        ({"increments": 0}, "at least one increment"),
        ({"revolving": 2}, "-1, 0 or 1"),
    ],
)
def test_a_load_that_would_be_ignored_is_refused(loads, words):
    with pytest.raises(ValueError, match=words):
        stacked(modes=(2, 5)).check_step(LoadStep("odd", **loads))


def test_a_stop_beside_a_bolt_is_refused():
    model = stacked(driven=(2,), bolt=Bolt(("top", "base"), 1e4))
    with pytest.raises(ValueError, match="combined with a bolt"):
        model.check_step(LoadStep("both", bolt_force=500.0, spring_force=100.0))


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_points_on_both_cuts_of_a_sector_carry_their_load_between_them():
    """A point on one cut is its image on the other, so a tooth's flexibility is singular."""
    steel = Elastic(200e3, 0.0)
    bodies = held_at(sector([4, 5, 7], [-1, 0], 24, steel), -1), sector([4, 5, 7], [0, 1], 24, steel)
    model = Assembly(bodies, (joint(bodies, 0, 0, land=False),), (face("top", bodies, 1, 1, driven=(5,)),))
    (done,) = solve(Condensed(model), [LoadStep("press", axial(-1000))], 0.0)
    nodes = model.interfaces[0].nodes[0]
    on_cuts = np.isin(nodes, bodies[0].cuts)
    pressure = 1000 / (np.pi * (7**2 - 4**2))
    assert done.pressure[0, ~on_cuts] == pytest.approx(pressure, rel=1e-3)
    assert done.forces[0, on_cuts, 0].sum() / done.areas[on_cuts].sum() == pytest.approx(pressure, rel=1e-3)
