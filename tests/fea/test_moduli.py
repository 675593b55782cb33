"""Moduli that change from step to step, on bodies that are factored once."""

from dataclasses import replace

import numpy as np
import pytest

from fea import Condensed, LoadStep, solve
from fea.contact import solver
from fea.contact.history import History
from fea.model import Bolt
from fea.post.stiffness import joint_stiffnesses, stiffness
from tests.fea.test_assembly import AREA, COMPLIANCE, HEIGHTS, MODULI, axial, stacked
from tests.fea.test_rotors import CLAMP, TORQUE, stack


def softened(model, scales):
    bodies = (
        replace(body, material=replace(body.material, youngs_modulus=scale * body.material.youngs_modulus))
        for body, scale in zip(model.bodies, scales, strict=True)
    )
    return replace(model, bodies=tuple(bodies))


@pytest.mark.parametrize(("teeth", "whole_ring"), [([12, 12], False), ([12], True)], ids=["stack", "ring"])
def test_scaled_moduli_are_the_softer_bodies_factored_afresh(teeth, whole_ring):
    model = stack(teeth, length=4, whole_ring=whole_ring)
    count = len(model.bodies)
    scales = tuple(np.linspace(0.6, 1.1, count))  # rings that share their factors differ too
    hot = LoadStep(
        "hot",
        (0, 0, -CLAMP, 3e4 * whole_ring, 0, TORQUE / 2),
        speed=3000.0,
        warming=tuple(np.linspace(100, 110, count)),
        radial_warming={index: np.array([[16, 0], [20, 30]]) for index in (1, count - 1)},
        increments=1,
    )
    afresh = Condensed(softened(model, scales))
    system = Condensed(model)
    (expected,) = solve(afresh, [hot], 0.15)
    (found,) = solve(system, [replace(hot, modulus_scales=scales)], 0.15)
    for name in ("stresses", "displacements"):
        for own, other in zip(getattr(found, name), getattr(expected, name), strict=True):
            assert abs(own - other).max() < 1e-6 * abs(other).max()
    for measure in (stiffness, joint_stiffnesses):
        own, other = (np.array(measure(*each, True)) for each in ((system, found), (afresh, expected)))
        assert own.diagonal(0, -2, -1) == pytest.approx(other.diagonal(0, -2, -1), rel=1e-3)


def test_a_bolted_joint_keeps_its_interference_as_it_softens():
    """F·(c_bolt + c_joint) is the interference, plus what the joint outgrows the bolt by."""
    system = Condensed(stacked(bolt=Bolt(("base", "top"), 50e3)))
    scales = (0.9, 0.7, 0.8)
    hot = LoadStep(
        "hot", warming=(10.0,) * 3, bolt_growth=4e-4, modulus_scales=scales, bolt_stiffness_scale=0.85
    )
    _, warmed, cooled = solve(system, [LoadStep("tighten", bolt_force=600), hot, LoadStep("cold")], 0.0)
    interference = 600 * (1 / 50e3 + COMPLIANCE) + 1e-5 * 10 * sum(HEIGHTS) - 4e-4
    joint = sum(
        height / (AREA * modulus * s) for height, modulus, s in zip(HEIGHTS, MODULI, scales, strict=True)
    )
    assert warmed.bolt_force == pytest.approx(interference / (1 / (0.85 * 50e3) + joint), rel=1e-4)
    assert cooled.bolt_force == pytest.approx(600, rel=1e-7)


def test_moduli_ramp_with_the_loads():
    """With friction the path matters, so one step of four increments must be four steps of one."""
    system = Condensed(stack([12], length=4))
    clamp = LoadStep("clamp", axial(-CLAMP), increments=1)

    def part_way(fraction, increments):
        return LoadStep(
            "hot",
            (0, 0, -CLAMP, 0, 0, fraction * TORQUE),
            warming=(0, 5 * fraction) * 2,
            modulus_scales=(1, 1 - 0.6 * fraction) * 2,
            increments=increments,
        )

    *_, ramped = solve(system, [clamp, part_way(1, 4)], 0.3)
    *_, stepped = solve(system, [clamp, *(part_way(each / 4, 1) for each in (1, 2, 3, 4))], 0.3)
    *_, at_once = solve(system, [clamp, part_way(1, 1)], 0.3)
    largest = abs(stepped.forces).max()
    assert abs(ramped.forces - stepped.forces).max() < 1e-6 * largest
    assert abs(at_once.forces - stepped.forces).max() > 1e-3 * largest


def test_an_attempt_leaves_its_history_cold():
    system = Condensed(stacked())
    history = History(system, 0.3, None)
    history.follow(LoadStep("press", axial(-600)))
    hot = history.attempt(LoadStep("hot", axial(-600), modulus_scales=(0.5,) * 3))
    assert history.system is system
    assert hot.state.border == pytest.approx(2 * history.state.border, abs=1e-9)
    with pytest.raises(ValueError, match="one modulus scale for each of the 3"):
        history.follow(LoadStep("hot", modulus_scales=(0.5,)))
    with pytest.raises(ValueError, match="positive"):
        history.follow(LoadStep("hot", modulus_scales=(0.5, 0, 1)))


def test_a_failed_increment_leaves_no_trace_while_the_moduli_change(monkeypatch):
    """The guide's guess for the last increment fails, and the next guess comes from states with other moduli."""
    system = Condensed(stacked(driven=(2,)))
    history = History(system, 0.3, None)
    useless = history.state
    converge = solver.converge

    def failing(increment, state, *more):
        return converge(increment, state, *more) if state.forces.any() else None

    monkeypatch.setattr(solver, "converge", failing)
    history.follow(LoadStep("hot", motion=axial(-0.01), modulus_scales=(0.5,) * 3), guide={1.0: useless})
    assert history.state.border[system.border.stop_row] == pytest.approx(-0.01 * 0.5 / COMPLIANCE)
