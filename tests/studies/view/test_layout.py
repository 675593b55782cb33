from dataclasses import replace

import numpy as np
import pytest

from studies import load_case, load_result
from studies.result.ring import turned
from studies.view.choices import SECTIONS
from studies.view.layout import Layout, View
from studies.view.quantities import QUANTITIES
from studies.view.skin import skin_of
from studies.view.solids import section_mesh, skin_meshes
from studies.view.subject import of_case, of_result


def layout_of(subject, **choices):
    view = replace(View(subject.first_step, subject.fields[0]), **choices)
    return Layout(subject, subject.read(view.step), view)


@pytest.mark.parametrize("example", ["curvic-split-face", "hirth", "spiral", "gear"])
def test_the_skin_is_closed_and_has_no_walls_inside(example, coarse):
    subject = of_case(load_case(example, coarse))
    skin = skin_of(subject.read("mesh"), 2)
    for pitches in (1, 3, subject.teeth):
        for member in (0, 1):
            surface, _ = skin_meshes(layout_of(subject, members=(member,), pitches=pitches), skin)
            merged = surface.clean(tolerance=1e-7, absolute=True)
            assert merged.n_cells == surface.n_cells > 0
            assert merged.is_manifold


def test_a_field_of_the_run_is_offered_only_where_it_was_saved(sector, damaged):
    assert "damage" not in of_result(load_result(sector)).fields
    subject = of_result(load_result(damaged))
    assert subject.fields[-2:] == ("surfaces", "damage")
    layout = layout_of(subject, field="damage")
    assert layout.limits == pytest.approx((1e-11, 1e-5), rel=1e-4, abs=0)
    assert [text for _, text in layout.ticks] == ["1e-11", "1e-10", "1e-08", "1e-06", "1e-05"]
    assert [at for at, _ in layout.ticks] == pytest.approx(np.array([0, 1, 3, 5, 6]) / 6, abs=1e-4)
    skin = skin_of(layout.ring, 4)
    surface, _ = skin_meshes(layout, skin)
    shown = ~np.isnan(surface["value"])
    assert (shown == (skin.surface == 1)).all()
    radius = np.hypot(*surface["place"][shown, :2].T)
    assert surface["value"][shown] == pytest.approx(radius / 5 - 15, abs=0.01)


def test_curved_faces_are_drawn_on_the_true_surface(sector):
    skin = skin_of(of_result(load_result(sector)).read("operation"), 4)
    radius = np.hypot(*skin.points[:, :2].T)
    outward = (skin.normals[:, :2] * skin.points[:, :2]).sum(axis=1) / radius
    rim = (radius > 49.5) & (outward > 0.9)
    assert rim.sum() > 500
    # The chords of the largest elements there are 0.05 mm inside it.
    assert abs(radius[rim] - 50).max() < 1e-3
    assert outward[rim].min() > 1 - 1e-5


@pytest.mark.parametrize("folder", ["sector", "gear"])
def test_the_marker_is_the_summarys_root_peak(folder, request):
    result = load_result(request.getfixturevalue(folder))
    subject = of_result(result)
    keys = {
        "von-mises": "root_von_mises_MPa",
        "principal": "root_principal_MPa",
        "safety-factor": "safety_factor",
    }
    for member, values in enumerate(result.summary["steps"]["operation"]["members"].values()):
        for field, key in keys.items():
            peak = layout_of(subject, field=field, members=(member,), pitches=subject.teeth).peak
            assert peak.value == pytest.approx(values[key], rel=1e-6)
        one = layout_of(subject, members=(member,))
        assert one.peak.pitch + 1 == values["root_von_mises_at"].get("tooth", 1)
        assert one.peak.value == pytest.approx(values["root_von_mises_MPa"], rel=1e-6)
        assert one.ring.labels["station_mm"][one.peak.node] == pytest.approx(
            values["root_von_mises_at"]["station_mm"]
        )


def test_an_inch_case_is_shown_in_psi(gear):
    result = load_result(gear)
    layout, psi = layout_of(of_result(result)), result.summary["peak_root_von_mises_MPa"] * 145.0377
    assert layout.legend == "Von Mises stress, psi"
    assert float(layout.ticks[-1][1]) == pytest.approx(psi, rel=1e-4)
    surface, _ = skin_meshes(layout, skin := skin_of(layout.ring, 2))
    assert surface["value"][skin.surface == 1].max() == pytest.approx(psi, rel=1e-5)


def test_contact_values_stay_on_the_flanks_and_within_their_range(sector):
    ring = of_result(load_result(sector)).read("operation")
    skin = skin_of(ring, 4)
    pressure = QUANTITIES["pressure"].on_skin(ring, skin, np.arange(1))[0]
    np.testing.assert_array_equal(np.isfinite(pressure), skin.surface == 2)
    assert (np.nanmin(pressure), np.nanmax(pressure)) == (0, ring.fields["contact_pressure_MPa"].max())


@pytest.mark.parametrize("folder", ["sector", "gear"])
def test_flank_shear_keeps_to_coulombs_law(folder, request):
    result = load_result(request.getfixturevalue(folder))
    ring = of_result(result).read("operation")
    shear, pressure, state = (QUANTITIES[name].nodal(ring) for name in ("shear", "pressure", "state"))
    limit = result.case.contact.friction * pressure
    assert shear[state == 2].max() > 1
    np.testing.assert_allclose(shear[state == 2], limit[state == 2], rtol=1e-4, atol=1e-4)
    assert (shear[state == 1] < limit[state == 1] + 1e-4).all()
    assert not shear[state < 1].any()


@pytest.mark.parametrize("folder", ["sector", "gear"])
@pytest.mark.parametrize("member", [0, 1])
@pytest.mark.parametrize("side", [-1, 1])
def test_a_field_of_the_flanks_is_seen_from_its_own_worst_flank(folder, member, side, request):
    subject = of_result(load_result(request.getfixturevalue(folder)))
    ring = subject.read("operation")
    labels = ring.labels
    wear = np.zeros((ring.solved, len(ring.points)))
    wear[-1] = (labels["surface"] == 2) * (labels["side"] == side) * (labels["member"] == member)
    wear *= np.exp(-((labels["profile"] - 0.5) ** 2)) * (100 + labels["station_mm"])
    ring = replace(ring, fields=ring.fields | {"wear_per_repeat_mm": wear})
    layout = Layout(subject, ring, View("operation", "wear"))
    assert list(layout.pitches) == [ring.solved - 1]
    skin = skin_of(ring, 2)
    normal = skin.normals[(skin.nearest == layout.peak.node) & (skin.surface == 2)].mean(axis=0)
    assert turned(normal, ring.angles(ring.solved - 1)) @ layout.camera.toward > 0.2


def test_deformation_turns_with_each_pitch(sector):
    layout = layout_of(of_result(load_result(sector)), pitches=24, deform=100.0, apart=False)
    surface, _ = skin_meshes(layout, skin_of(layout.ring, 2))
    radii = np.hypot(*np.asarray(surface.points)[:, :2].T).reshape(24, -1)
    assert np.ptp(radii, axis=0).max() < 1e-5
    assert 0.5 < np.linalg.norm(surface.points - surface["place"], axis=1).max() < 2  # about 14 µm, magnified


@pytest.mark.parametrize("section", SECTIONS)
def test_a_section_passes_through_the_root_peak(sector, section):
    layout = layout_of(of_result(load_result(sector)), members=(0,), pitches=3, tooth=5, section=section)
    face, (origin, normal) = section_mesh(layout, 0), layout.plane
    assert abs((face.points - origin) @ normal).max() < 1e-4
    assert face["value"].max() == pytest.approx(layout.peak.value, rel=0.02)
