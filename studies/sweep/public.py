"""What `studies.sweep` offers, behind the door that checks its arguments."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from studies.common import arguments
from studies.common.arguments import callback, flag, offer, optional, quantity, settings, takes, whole
from studies.common.documents import Document
from studies.common.text import quoted
from studies.result.sources import study_source
from studies.sweep import folder, recall, running


class StudyResult(Document):
    """This is the dictionary that a study's study.json holds."""

    def brief(self) -> str:
        """Count the rows of each status."""
        counts = ", ".join(f"{count} {status}" for status, count in self["counts"].items())
        return f"Study {quoted(self['name'])}: {self['method']}, {len(self['rows'])} rows ({counts})"


def _as_study_result(function: Callable[..., dict[str, Any]]) -> Callable[..., dict[str, Any]]:
    @functools.wraps(function)
    def wrapped(*args: Any, **kwargs: Any) -> dict[str, Any]:
        return StudyResult(function(*args, **kwargs))

    return wrapped


def _study_folder(given: object) -> Path:
    path = arguments.path(given)
    return recall.study_folder(path) or path


def _address(given: object) -> str:
    expected = "expected the address of a Dask scheduler as text, such as a client's scheduler.address"
    return str(arguments.plain_as(given, str, expected))


load_study_case = takes(folder=_study_folder, number=whole, overrides=settings)(recall.load_study_case)
load_study_result = takes(folder=_study_folder)(_as_study_result(folder.load_study_result))
run_study = takes(
    source=study_source,
    folder=arguments.path,
    overrides=settings,
    optimize=flag,
    workers=optional(whole),
    scheduler=optional(_address),
    timeout=quantity("time"),
    progress=callback,
)(_as_study_result(running.run_study))
offer(__name__, load_study_case, load_study_result, run_study)
