"""What each sort of problem is called in tables and sentences."""

from typing import NamedTuple


class Kind(NamedTuple):
    """The names of one sort of problem. A report has a table for each sort.

    Examples:
        >>> import worstcase
        >>> worstcase.Problem(k=1, n=2, regret=True).kind.measure
        'regret'
    """

    rank: int  # its place among the tables of a report
    key: str  # the field of a `Report` that holds its table
    name: str
    plural: str
    caption: str  # of a table of such cases
    meaning: str = ""  # the paragraph above that table
    quantity: str = "CR"  # in titles
    measure: str = "ratio"  # in sentences and on axes


ORDINARY = Kind(0, "brackets", "CR", "ratios", "Brackets on CR")
