"""Pictures of several subjects from one child process, which loads VTK only once."""

from collections.abc import Sequence

from studies.view import scene
from studies.view.layout import View
from studies.view.subject import Subject


def pictures(jobs: Sequence[tuple[Subject, Sequence[View]]], size: scene.Size) -> list[list[bytes]]:
    """Render a PNG of each view of each subject, with no display."""
    return [scene.pictures(subject, views, size) for subject, views in jobs]
