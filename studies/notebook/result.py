"""`studies.Result`: a result's data, with the ways to show it. What draws is loaded only when it is asked for."""

import os
from typing import TYPE_CHECKING, Self

from studies.common.arguments import optional, takes, text
from studies.common.errors import InputError
from studies.result import result as data
from studies.result.sources import result_source

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(data.Result):
    """What `run` returns and `load_result` opens. `summary` is what summary.json holds."""

    @classmethod
    def of(cls, result: data.Result) -> Self:
        """Give the same summary and fields as this class."""
        return result if isinstance(result, cls) else cls(result.summary, result._fields, result._one_joint)

    def __repr__(self) -> str:
        from studies.notebook.table import brief

        try:
            return f"<Result {brief(self)}>"
        except InputError as error:  # a debugger and a refusal both need a repr
            return f"<Result that cannot be read. {error}>"

    def _repr_html_(self) -> str | None:
        """Show as a table in a notebook. None leaves it to `repr`."""
        from studies.notebook.table import page

        try:
            return page(self)
        except InputError:
            return None

    @takes(what=text, step=optional(text))
    def plot(self, what: str = "root", step: str | None = None) -> "Figure":
        """Draw one of the report's plots as a Matplotlib figure, by default for the governing step.

        `what` is "root", "flanks", "teeth", "length" or "bodies", each of one step, or "history", "clamp", "life",
        "fretting" or "formulas". A stack is plotted at its governing joint, and `joint(number).plot()` gives another.
        Raises InputError, with the reason, if this result has no such plot.
        """
        from studies.notebook.plots import plot

        return plot(self, what, step)


@takes(folder=result_source)
def load_result(folder: "str | os.PathLike[str] | data.Result") -> Result:
    """Open what `coupling-fea run` or `Result.save` wrote."""
    return Result.of(result_source(folder))
