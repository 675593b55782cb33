"""The two ways a job ends without an answer."""


class InputError(ValueError):
    """The input cannot be used. The message names the key, the value and the fix. Exit status 2."""


class NoSolutionError(RuntimeError):
    """The input is valid, but no checked answer was found. Exit status 3."""
