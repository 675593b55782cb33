"""The states along one load step, as first guesses for the same step under slightly different loads."""

from collections.abc import Mapping

from fea.contact.newton import State

Path = Mapping[float, State]
"""The converged state at each fraction of the step where an increment ended."""
_REACH = 1.0
"""Two paths are extrapolated by no more than this multiple of the distance between them."""
_NEAR = 0.1
"""One path alone is a guess for a parameter within this fraction of its own."""


def between(paths: Mapping[float, Path], parameter: float) -> Path:
    """Guess the path at `parameter`, linearly from those of the two nearest. It is empty if none is near enough."""
    nearest = sorted(paths, key=lambda each: abs(each - parameter))[:2]
    if len(nearest) == 2:
        first, second = nearest
        weight = (parameter - first) / (second - first)
        if weight >= -_REACH:
            shared = paths[first].keys() & paths[second].keys()
            return {key: paths[first][key].toward(paths[second][key], weight) for key in shared}
    if nearest and abs(nearest[0] - parameter) <= _NEAR * abs(parameter):
        return paths[nearest[0]]
    return {}
