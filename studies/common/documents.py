"""Dictionaries too long to echo."""

from typing import Any


class Document(dict[str, Any]):
    """This is a dictionary in every way but its `repr`, which is one line. `print` still shows all of it."""

    def brief(self) -> str:
        """Say what it is."""
        raise NotImplementedError

    def __repr__(self) -> str:
        try:
            return f"<{self.brief()}; a dict of {len(self)} keys>"
        except (LookupError, TypeError):  # its owner has changed it
            return str(self)

    def __str__(self) -> str:
        return repr(dict(self))
