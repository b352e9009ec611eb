"""The error and the warning that users are meant to see."""


class InputError(ValueError):
    """Bad input. The message names the cause and, where there is one, the fix."""


class GapWarning(UserWarning):
    """The bracket is valid, but wider than was asked for."""
