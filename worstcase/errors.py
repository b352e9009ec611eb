"""The errors, the warning and the log that users are meant to see."""

import logging

LOG = logging.getLogger("worstcase")


class InputError(ValueError):
    """Bad input. The message names the cause and, where there is one, the fix.

    Examples:
        >>> import worstcase
        >>> worstcase.Problem(k=0, n=2)
        Traceback (most recent call last):
        worstcase.errors.InputError: k must be at least 1, not 0
    """


class ImpossibleSizes(InputError):
    """Each size is valid, but they do not go together. A sweep skips such a combination."""


class GapWarning(UserWarning):
    """The bracket is valid, but wider than was asked for.

    Examples:
        >>> import warnings
        >>> with warnings.catch_warnings(action="error", category=GapWarning):
        ...     import worstcase
        ...     worstcase.solve(k=1, n=2).converged
        True
    """
