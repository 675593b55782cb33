"""`studies.run`."""

import functools
from collections.abc import Callable
from typing import Any

from studies.analysis import runner
from studies.common.arguments import offer
from studies.notebook.result import Result


@functools.wraps(runner.run)
def _run(*args: Any, **kwargs: Any) -> Result:
    return Result.of(runner.run(*args, **kwargs))


run: Callable[..., Result] = _run
offer(__name__, run)
