"""Where a result's inputs came from, and when it was worked out."""

from datetime import datetime
from functools import cache
from importlib.metadata import version
from typing import TYPE_CHECKING, Annotated, Self

from studies.result.record import Key, Record

if TYPE_CHECKING:
    from studies.case import Case


@cache
def _package() -> str:
    """A sweep of checks would search the installed packages for each design."""
    return version("coupling-fea")


class Provenance(Record):
    """What a signer needs to trace a result. Making its report again changes none of this."""

    date: Annotated[str, Key("When the solve or the check began: ISO 8601, with the offset from UTC.")]
    source: Annotated[
        str | None,
        Key(
            "The case file's name without its folder, `example NAME` or `study NAME, case N`. Otherwise null."
        ),
    ]
    overrides: Annotated[list[str], Key("Each `--set`, as `KEY=VALUE`, cut to 200 characters.")]
    package: Annotated[str, Key("The version of coupling-fea.")]

    @classmethod
    def now(cls, case: "Case") -> Self:
        """Record that work on this case begins."""
        return cls(
            date=datetime.now().astimezone().isoformat(timespec="seconds"),
            source=case.origin.source,
            overrides=list(case.origin.overrides),
            package=_package(),
        )
