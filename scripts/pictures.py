"""Remake the manual's pictures of results: `python scripts/pictures.py`. That of the report needs Chromium."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from PIL import Image

import studies
from studies.report import write_report
from studies.view.choices import View
from studies.view.rotor import half
from studies.view.scene import Scene
from studies.view.subject import Subject, of_result
from studies.view.window import Window

DOCS = Path(__file__).parents[1] / "docs"
IMAGES = DOCS / "images"
HEIGHT = 560
LEGEND = ("bar", "legend", "tick")
LEGEND_WIDTH = 150


def panel(subject: Subject, view: View, width: int, legend: bool = True) -> Image.Image:
    """Draw a view without its titles, at twice the size for smooth edges."""
    scene = Scene(subject, (2 * width, 2 * HEIGHT), off_screen=True)
    scene.scale = 1.7
    scene.aim(scene.draw(view), (0, legend * LEGEND_WIDTH / width))
    hidden = ("name", "caption", "note", "off scale", *(() if legend else LEGEND))
    for name, actor in scene.plotter.renderer.actors.items():
        actor.SetVisibility(not name.startswith(hidden))
    return scene.image().resize((width, HEIGHT), Image.Resampling.LANCZOS)


def save(name: str, *panels: Image.Image) -> None:
    """Save the panels side by side."""
    image = Image.new("RGB", (sum(each.width for each in panels), panels[0].height))
    left = 0
    for each in panels:
        image.paste(each, (left, 0))
        left += each.width
    image.save(IMAGES / name, quality=85, subsampling=0, optimize=True)


def rotor(result: studies.Result) -> None:
    """The governing joint holds the stack's peak, so that both panels have one colour scale."""
    stack = of_result(result, every_joint=True)
    whole = View(stack.first_step, "von-mises", pitches=half(stack), bodies=True, peak=False)
    teeth = View(stack.first_step, "von-mises", members=(0,), pitches=3)
    save("rotor-stack.jpg", panel(stack, whole, 850, legend=False), panel(of_result(result), teeth, 650))


def baseline(result: studies.Result) -> None:
    subject = of_result(result)
    ring = View("operation", "von-mises", pitches=subject.teeth, peak=False)
    teeth = View("operation", "von-mises", members=(0,), pitches=3)
    save("curvic-stress.jpg", panel(subject, ring, 550, legend=False), panel(subject, teeth, 800))

    scene = Scene(subject, (1200, 750), off_screen=True)
    Window(scene, View("operation", "state", members=(0,), pitches=3, edges=True))
    save("viewer.jpg", Image.fromarray(scene.plotter.screenshot()))


def spline(result: studies.Result) -> None:
    subject = of_result(result)
    save("spline.jpg", panel(subject, View("operation", "von-mises", pitches=subject.teeth), 900))


def tutorial_run(folder: Path) -> Path:
    """Solve the tutorial's case with all the changes that its page makes, and return the report."""
    page = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    case = "\n".join(re.findall(r"(?s)```toml\n(.*?)```", page))
    for old, new in re.findall(r"```diff\n-(.*)\n\+(.*)", page):
        case = case.replace(old, new)
    (folder / "rotor.toml").write_text(case, encoding="utf-8")
    shutil.copy(DOCS / "tutorial" / "disc.dxf", folder)
    studies.run(folder / "rotor.toml").save(folder / "run")
    return write_report(folder / "run")


def first_page(report: Path, folder: Path) -> None:
    shot = folder / "page.png"
    flags = ["--headless", "--no-sandbox", "--hide-scrollbars", "--disable-background-networking"]
    files = [f"--user-data-dir={folder / 'profile'}", f"--screenshot={shot}", report.as_uri()]
    subprocess.run(["chromium", *flags, "--window-size=1000,1550", *files], check=True, capture_output=True)
    page = Image.open(shot).convert("RGB")
    page.thumbnail((720, 1200), Image.Resampling.LANCZOS)
    page.quantize(256, Image.Quantize.MAXCOVERAGE).save(IMAGES / "tutorial-report.png", optimize=True)


def main() -> None:
    rotor(studies.run("rotor-stack"))
    baseline(studies.run("curvic-baseline"))
    spline(studies.run("spline"))
    with tempfile.TemporaryDirectory() as name:
        first_page(tutorial_run(Path(name)), Path(name))


if __name__ == "__main__":
    main()
