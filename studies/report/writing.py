"""Making a folder's report and pictures."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import Any

from studies.common.arguments import callback, optional, takes
from studies.common.errors import InputError
from studies.common.files import atomic, writable_folder, write_text
from studies.common.shell import command_line
from studies.result.folder import PICTURES, REPORT, SIGNATURE, SUMMARY, may_replace
from studies.result.result import Result, load_result, step_ring
from studies.result.sources import result_folder, result_source

_SIZE = (1200, 750)
_PACKAGES = ("coupling-fea", "gmsh", "scikit-fem", "numpy", "scipy", "mkl", "meshio", "pyvista")


@takes(folder=result_folder, result=optional(result_source), warn=callback)
def write_report(
    folder: str | Path, result: Result | None = None, warn: Callable[[str], None] = lambda message: None
) -> Path:
    """Write report.html, and a run's pictures, in a folder that `run`, `check` or `sweep` wrote.

    `result` spares reading the folder's fields back. With no OpenGL the page is written without its pictures,
    and both it and `warn` say what to install.
    """
    folder = Path(folder)
    if result and result._one_joint:  # its verdict would stand on the first page as the whole stack's
        raise InputError(
            "This is one joint of a stack. Give the stack's own result, whose report has each joint."
        )
    if result is None and (folder / "study.json").exists() and not (folder / SUMMARY).exists():
        from studies.report.sweep import sweep_content

        template = "sweep.html"
        content = sweep_content(folder)
        _claim(folder)
    else:
        result = result or load_result(folder)
        _claim(folder)
        template = "run.html"
        content = _run_content(folder, result, warn)
    write_text(folder / REPORT, fill_template(template, content))
    return folder / REPORT


def _claim(folder: Path) -> None:
    if not may_replace(writable_folder(folder) / REPORT):
        raise InputError(f"{folder / REPORT} is not ours to replace. Move it, and run `coupling-fea report`.")


def _run_content(folder: Path, result: Result, warn: Callable[[str], None]) -> dict[str, Any]:
    from studies.common.fonts import warn_if_left_out
    from studies.view.child import RenderError, in_child
    from studies.view.layout import View
    from studies.view.subject import of_result

    ring = step_ring(result) if result.record.steps else None
    rendering = None
    with ThreadPoolExecutor(1) as pool:
        if ring:
            subject = of_result(result)
            step = subject.first_step
            warn_if_left_out(subject.name, step)
            small = ring.only("von_mises_MPa")
            views = [View(step, "von-mises", pitches=ring.teeth)]
            views += [
                View(step, "von-mises", members=(member,), pitches=3, close=subject.on_shaft)
                for member in (0, 1)
            ]
            subject = replace(subject, read={step: small}.__getitem__)
            rendering = pool.submit(in_child, "scene.pictures", subject, views, _SIZE)
        # Imported only now, so that the child starts first.
        from studies.report.run import run_content

        content = run_content(result, ring)
    files = {PICTURES[3]: content["tooth_loads"]} if content.get("tooth_loads") else {}
    try:
        content["pictures"] = rendering.result() if rendering else []
        files |= dict(zip(PICTURES, content["pictures"], strict=False))
    except RenderError as error:
        content["no_pictures"] = f"There are no pictures. {error}"
        warn(
            f"{content['no_pictures']}\n"
            f"The numbers are saved. Once that is fixed, run: {command_line('report', folder)}"
        )
    for name, png in files.items():
        if may_replace(folder / name):
            with atomic(folder / name) as scratch:
                scratch.write_bytes(png)
        else:
            warn(f"{folder / name} is not ours to replace, so that picture is in the report only.")
    return content


def _versions() -> str:
    found = []
    for name in _PACKAGES:
        try:
            found.append(f"{name} {metadata.version(name)}")
        except metadata.PackageNotFoundError:
            continue
    return ", ".join(found)


def _data_uri(image: bytes) -> str:
    import base64

    kind = "png" if image.startswith(b"\x89PNG") else "svg+xml"
    return f"data:image/{kind};base64,{base64.b64encode(image).decode()}"


def fill_template(template: str, content: dict[str, Any]) -> str:
    """Give the page of one of the templates, in which users' text stays text."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("studies.report"), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["uri"] = _data_uri
    return environment.get_template(template).render(content, signature=SIGNATURE, versions=_versions())
