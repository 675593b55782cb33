"""Labels stay inside their pane and clear of each other, and two panes' cameras move as one."""

import json
import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest

from studies.common.fonts import USUAL_FONT
from studies.view.placing import Box, Wish, place
from studies.view.wrapping import font, wrapped

# The boxes are those of VTK's own text actors, and the pixels those of its own projection.
TURNING = """
import json, sys
import numpy as np
from studies.view.choices import View
from studies.view.scene import Scene
from studies.view.subject import open_subject

scene = Scene([open_subject(each, []) for each in sys.argv[1:]], (640, 400), off_screen=True)
scene.aim(scene.draw(View("operation", "pressure"), View("hot running", "pressure")))
note = scene.plotter.actors["note"].input

def boxes(renderer):
    found = []
    for actor in renderer.GetViewProps():
        if actor.IsA("vtkTextActor") and actor.GetVisibility():
            box = [0.0] * 4
            actor.GetBoundingBox(renderer, box)
            x, y = np.add(actor.GetPosition(), renderer.GetOrigin())
            found.append([x + box[0], y + box[2], x + box[1], y + box[3]])
    return found

def pixel(pane, point):
    pane.renderer.SetWorldPoint(*point, 1)
    pane.renderer.WorldToDisplay()
    return np.subtract(pane.renderer.GetDisplayPoint()[:2], pane.renderer.GetOrigin()).tolist()

seen = []
for turn in range(7):
    pane = scene.panes[turn % 2]
    camera = pane.renderer.GetActiveCamera()
    camera.Azimuth(15)
    camera.Dolly(1.03)
    pane.stance = pane.stance._replace(focus=pane.stance.focus - 0.006 * pane.stance.distance * pane.stance.axes[0])
    scene.image()
    probes = [each.home.focus + 0.05 * each.home.distance * each.home.axes.sum(axis=0) for each in scene.panes]
    seen.append({
        "boxes": [box for each in (scene.plotter, *scene.panes) for box in boxes(each.renderer)],
        "vtk": list(map(pixel, scene.panes, probes)),
        "ours": [each.project(probe) for each, probe in zip(scene.panes, probes)],
        "named": [len(each.marks.boxes) for each in scene.panes],
    })
print(json.dumps([seen, note]))
"""


def overlap(first, second):
    return min(first[2], second[2]) > max(first[0], second[0]) and min(first[3], second[3]) > max(
        first[1], second[1]
    )


def test_no_words_meet_as_two_linked_cameras_turn(sector, stack):
    command = [sys.executable, "-P", "-c", TURNING, sector, stack]
    seen, note = json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout)
    assert "The left one is magnified" in " ".join(note.split())
    for frame in seen:
        assert frame["named"][0] == 1 and frame["named"][1] >= 3
        assert not any(overlap(*pair) for pair in combinations(frame["boxes"], 2))
        assert np.min(frame["boxes"]) >= 0 and (np.max(frame["boxes"], axis=0)[2:] <= (640, 400)).all()
        np.testing.assert_allclose(frame["ours"], frame["vtk"], atol=0.6)
        np.testing.assert_allclose(*frame["vtk"], atol=1.1)
    assert np.ptp([frame["vtk"][0][0] for frame in seen]) > 20


@pytest.mark.parametrize("at", [(0, 0), (400, 300), (399, 150), (200, 150)])
def test_labels_of_one_point_all_find_room(at):
    area = Box(0, 0, 400, 300)
    corner = Box(0, 0, 60, 60)
    boxes = place([Wish(at, (150, 20), (1, -1), 10)] * 8, area, [corner])
    assert all(area.holds(*box[:2]) and area.holds(*box[2:]) for box in boxes)
    assert not any(overlap(*pair) for pair in combinations([corner, *boxes], 2))


def test_a_label_is_left_out_if_its_point_is_out_of_the_picture_or_it_cannot_fit():
    wishes = [Wish((401, 10), (50, 20), (1, 1), 10), Wish((10, 10), (500, 20), (1, 1), 10)]
    assert place(wishes, Box(0, 0, 400, 300)) == [None, None]


@pytest.mark.parametrize("text", ["a few short words " * 20, "W" * 5000])
def test_long_text_is_wrapped_and_then_cut_short(text):
    lines = wrapped(text, 16, 200, 3).split("\n")
    assert len(lines) == 3 and lines[-1].endswith("…")
    assert all(120 < font(USUAL_FONT, 16).getlength(line) <= 200 for line in lines)
