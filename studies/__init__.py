"""Case files in, checked stresses out.

>>> import studies
>>> result = studies.run("hirth", {"loads.clamp": "90 kN", "loads.speed": 0, "mesh.quality": "draft"})
>>> result.summary["verdict"]["result"]
'pass'
>>> round(result.summary["steps"]["assembly"]["drive_flank_force_N"], -1)  # statics gives 1488 N
1490.0
"""

from typing import TYPE_CHECKING

from studies.common.errors import InputError, NoSolutionError
from studies.common.lazy import on_first_use

if TYPE_CHECKING:
    from studies.handbook import check
    from studies.notebook.result import Result, load_result
    from studies.notebook.running import run
    from studies.result.sources import load_case

__all__ = ["InputError", "NoSolutionError", "Result", "check", "load_case", "load_result", "run"]


def __dir__() -> list[str]:
    """Offer the names to a notebook's completion before they are loaded."""
    return sorted({*globals(), *__all__})


__getattr__ = on_first_use(
    __name__,
    {
        "Result": "studies.notebook.result",
        "check": "studies.handbook",
        "load_case": "studies.result.sources",
        "load_result": "studies.notebook.result",
        "run": "studies.notebook.running",
    },
)
