from dataclasses import replace
from math import pi

import numpy as np
import pytest

from benchmarks.sections import KINDS, random_section
from fea.tensors import rotation
from geometry.bodies.body import attach
from geometry.bodies.corners import from_corners
from geometry.bodies.loops import distance_to
from geometry.bodies.mesh import jacobian_bounds, mesh_body
from geometry.bodies.ring import BackRing
from geometry.bodies.seats import Seat, default_seat
from geometry.bodies.section import from_bulges
from geometry.bodies.singular import singular_places
from geometry.bodies.wedge import mesh_wedge
from geometry.meshing.gmsh_model import TET10, MeshError, add_tetrahedra, gmsh_model
from geometry.meshing.mesh import FACES
from geometry.meshing.sizing import QUALITIES
from tests.geometry.bodies.shapes import DISC, RING, STUB, TUBE
from tests.geometry.bodies.spinning import POISSON, spin_stress, volume, von_mises

DRAFT = QUALITIES["draft"]
STANDARD = QUALITIES["standard"]
COARSE = DRAFT.refined(0.5)


def seated(section, ring=RING):
    return attach(section, [ring], [default_seat(section, ring)])


def length(mesh, sides):
    return np.linalg.norm(mesh.points[sides[:, 1]] - mesh.points[sides[:, 0]], axis=1).sum()


@pytest.mark.parametrize("seed", range(12))
def test_random_sections_fit_their_rings_and_are_filled(seed):
    rng = np.random.default_rng(seed)
    outer = 10 ** rng.uniform(0.7, 2.7)
    ring = BackRing(int(rng.integers(12, 120)), outer * rng.uniform(0.05, 0.3), ((outer * 0.8, outer, 0.0),))
    section = random_section(seed, ring, KINDS[seed % 4])
    assert from_bulges(section.outline) == section
    body = seated(section, ring)
    mesh = mesh_body(body, DRAFT)
    assert volume(mesh) == pytest.approx(section.inertia.volume, rel=1e-5)
    assert distance_to(section.edges, mesh.points[mesh.boundary] @ [1, 1j]).max() < 1e-12 * section.size
    assert length(mesh, mesh.bonded[0]) == pytest.approx(0.2 * outer)
    assert length(mesh, mesh.seats[0]) == pytest.approx(body.seat_faces[0].length)
    assert mesh.points[mesh.rim, 0] == pytest.approx(section.radii[1])
    assert mesh.points[mesh.bore, 0] == pytest.approx(section.radii[0])
    assert mesh.on_axis.any() == KINDS[seed % 4].startswith("solid")
    assert np.ptp(mesh.points[mesh.bonded[0], 0], axis=1).max() < ring.pitch / 6


def test_a_mesh_is_repeatable_and_alike_at_any_scale():
    def at_scale(scale):
        ring = BackRing(30, 8 * scale, ((30 * scale, 40 * scale, 0.0),))
        corners = [[scale * value for value in corner] for corner in DISC]
        return mesh_body(seated(from_corners(corners), ring), DRAFT)

    mesh = at_scale(1)
    assert np.array_equal(at_scale(1).points, mesh.points)
    for scale in (0.03, 25.4):
        other = at_scale(scale)
        assert np.array_equal(other.triangles, mesh.triangles)
        assert other.points / scale == pytest.approx(mesh.points, abs=1e-9)


def test_a_cavity_two_rings_and_given_radii():
    section = from_bulges(from_corners(DISC).outline, [[(20, 23, 1), (30, 23, 1)]])
    rings = [RING, replace(RING, pitch_plane=46, side=-1)]
    radii = [[29, 30, 30.1, 30.4, 35, 39.9, 40], [33.3]]
    mesh = mesh_body(attach(section, rings), DRAFT, radii)
    assert volume(mesh) == pytest.approx(section.inertia.volume, rel=1e-5)
    for sides, wanted, distance in zip(mesh.bonded, (radii[0][1:], [30, 33.3, 40]), (8, 38), strict=True):
        corners = mesh.points[sides[:, :2].ravel()]
        assert abs(corners[:, :1] - wanted).min(axis=0).max() < 1e-12
        assert set(corners[:, 1]) == {distance}


def test_a_triangle_folded_by_its_middle_node_is_caught():
    points = np.array([0, 1, 1j, 0.5, 0.5 + 0.5j, 0.5j])
    triangle = np.arange(6)[None]
    assert jacobian_bounds(points, triangle) == pytest.approx([1])
    points[3] = 0.2  # nearer to a corner than the quarter point
    assert jacobian_bounds(points, triangle)[0] < 0


def test_a_section_that_needs_too_many_elements_is_refused():
    pinhole = from_corners([(0.01, 8), (40, 8), (40, 900), (0.01, 900)])
    with pytest.raises(MeshError, match="narrow bore"):
        mesh_body(seated(pinhole), DRAFT)


@pytest.mark.parametrize("bore", [0, 5])
def test_the_bore_stress_of_a_spinning_cylinder(bore):
    """Both ends are held axially, so plane strain is exact."""
    mesh = mesh_body(seated(from_corners([(bore, 8), (60, 8), (60, 28), (bore, 28)])), STANDARD)
    ends = np.flatnonzero(np.isin(mesh.points[:, 1], (8, 28)))
    poisson = POISSON / (1 - POISSON)
    exact = ((3 + poisson) * 60**2 + (1 - poisson) * bore**2) / (4 if bore else 8)
    assert spin_stress(mesh, ends)[mesh.bore, 2] == pytest.approx(exact, rel=0.004)


@pytest.mark.parametrize("fillets", [True, False])
def test_the_greatest_stress_converges_once_singular_places_are_set_aside(fillets):
    body = seated(from_corners([corner if fillets else corner[:2] for corner in DISC]))
    everywhere = []
    aside = []
    for size in (STANDARD, STANDARD.refined(2)):
        mesh = mesh_body(body, size)
        stress = von_mises(spin_stress(mesh, mesh.seats[0])) * (mesh.points[:, 0] > 40)
        everywhere.append(stress.max())
        aside.append(stress[~mesh.near_singular].max())
    assert aside[0] == pytest.approx(aside[1], rel=0.005)
    assert everywhere == aside if fillets else everywhere[1] > 1.2 * everywhere[0]


def test_singular_places_and_their_reach():
    drilled = [(0, 8), (40, 8), (40, 18), (20, 18), (20, 60), (6, 60), (6, 40), (0, 36)]
    seats = [Seat((10, 20), 60), Seat(20, (30, 40), held=False)]
    places = singular_places(attach(from_corners(drilled), [RING], seats))
    assert {(place.radius, place.distance): place.kind for place in places} == {
        (30, 8): "ring corner",
        (40, 8): "ring corner",
        (10, 60): "seat end",
        (20, 60): "seat end",
        (20, 30): "seat end",
        (20, 40): "seat end",
        (20, 18): "inside corner",
        (6, 40): "inside corner",
        (0, 36): "inside corner",
    }
    under_the_flange = next(place for place in places if place.point == 20 + 18j)
    assert under_the_flange.reach == pytest.approx(0.2 * 10)
    assert [place.radius for place in singular_places(seated(from_corners(STUB)))] == [30, 40, 20]
    barely_wider = from_corners([(30, 8), (40.1, 8), (40.1, 48), (30, 48)])
    assert singular_places(attach(barely_wider, [RING]))[1].reach == pytest.approx(0.2 * 10)


@pytest.mark.parametrize(
    ("corners", "side", "first_cut"),
    [(STUB, -1, None), (STUB, 1, None), (TUBE, 1, lambda radius: radius / 40)],
)
def test_a_wedge_is_closed_periodic_and_one_pitch_of_the_body(corners, side, first_cut):
    body = seated(from_corners(corners))
    wedge = mesh_wedge(mesh_body(body, COARSE), RING.teeth, side, 2, first_cut)
    first, second = wedge.cuts
    assert wedge.points[first] @ rotation(-2 * pi / RING.teeth) == pytest.approx(wedge.points[second])
    assert len(np.unique(wedge.points.round(9), axis=0)) == len(wedge.points)
    assert bool(len(wedge.axis)) == body.section.solid

    # Every face that only one element has must lie on a cut or on the body's surface.
    faces, uses = np.unique(np.sort(wedge.tets[:, FACES].reshape(-1, 6)), axis=0, return_counts=True)
    outer = faces[uses == 1]
    in_section = np.hypot(*wedge.points[:, :2].T) + 1j * side * wedge.points[:, 2]
    on_surface = (distance_to(body.section.edges, in_section) < 1e-9)[outer].all(axis=1)
    on_cut = [np.isin(outer, [*cut, *wedge.axis]).all(axis=1) for cut in wedge.cuts]
    assert (on_surface | on_cut[0] | on_cut[1]).all()

    with gmsh_model() as gmsh:
        add_tetrahedra(gmsh, wedge.points, wedge.tets)
        local, weights = gmsh.model.mesh.getIntegrationPoints(TET10, "Gauss3")
        jacobians = gmsh.model.mesh.getJacobians(TET10, local)[1].reshape(-1, len(weights))
    assert RING.teeth * (jacobians @ weights).sum() == pytest.approx(body.section.inertia.volume, rel=1e-4)

    def area(triangles):
        a, b, c = wedge.points[triangles[:, :3]].transpose(1, 0, 2)
        return RING.teeth * np.cross(b - a, c - a).sum(axis=0) / 2

    seat = body.seat_faces[0]
    assert area(wedge.bonded[0])[2] == pytest.approx(-side * pi * 700, rel=0.005)
    assert area(wedge.seats[0])[2] == pytest.approx(side * pi * (seat.start**2 - seat.end**2).real, rel=0.005)
    rim_area = 2 * pi * 40 * body.section.rim[0].length
    assert np.linalg.norm(area(wedge.rim)) == pytest.approx(rim_area, rel=0.005)
