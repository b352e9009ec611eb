"""What a part must say about itself. CONTRIBUTING.md has the recipe for a new one."""

from collections.abc import Callable, Collection, Iterator, Mapping
from numbers import Number
from typing import Any, ClassVar, NamedTuple, Self

from worstcase.errors import InputError
from worstcase.model.kinds import Kind
from worstcase.model.parts.terms import Terms

Fields = Mapping[str, Any]
"""The fields of a `Problem`, by name. While it is being built, only those that were given."""

ON_RATIOS = ("evaluate", "simulate")
ON_ANY = ("solve", "simplify", "verify", "export", "audit", "sweep", "report", "plot")
SPELT_OUT = "--latex or --script"  # among a part's commands once both templates can state it
_WHY_REFUSED = {
    "compare": "the published bounds are on the ratio over all laws, with n items for both sides",
    "infimum": "its theorem is proved for the ratio over all laws, with n items for both sides",
    "write-lp": "it writes the LP of CR itself, over all laws and with n items for both sides",
    "a plot of thresholds on data": "they depend only on the data, on k and on how many items come",
}


class Flag(NamedTuple):
    kind: Any
    spellings: str  # with spaces between them; without a dash, it is a positional argument
    metavar: str | None
    help: str
    required: bool = False
    hidden: bool = False

    @property
    def name(self) -> str:
        """The keyword that its value is passed under."""
        return self.spellings.split()[0].lstrip("-").partition("/")[0].replace("-", "_")


class Axis(NamedTuple):
    """The horizontal axis against which a sweep of one part is drawn."""

    plot: str  # the kind of plot that asks for it
    label: str
    # From a problem: where it lies, and the lines that it could join, each as its rank and name.
    place: Callable[[Any], tuple[float, list[tuple[float, str]]]]
    joins_plain_cases: bool = False  # whether a case without the part has a place on it


class Names(NamedTuple):
    """All that is printed or stored of one part's value."""

    json: dict[str, object]  # its fields in a result file
    stem: str  # its piece of a file's name, which no other value shares
    text: str  # its phrase in a title, after k, l and n
    row: tuple[object, ...]  # for each of its `columns`
    cells: tuple[str, ...]  # under each of its `headings`
    condition: str = ""  # its phrase in a figure, if that is not `text`
    group: tuple[float, ...] = ()  # in a table, cases that share this stand together
    remark: str = ""  # what became of the user's value; every result prints it
    figures: Mapping[str, object] = {}  # the numbers in that remark, for a result's JSON
    label: str | None = None  # what the user called it; a result file keeps that among its notes
    is_alarming: bool = False  # whether the remark is also a warning


class Part:
    """One way in which a problem departs from the paper's. An instance holds the part's value."""

    keyword: ClassVar[str]  # its field of `Problem`
    kind: ClassVar[Kind]
    flag: ClassVar[Flag]
    list_help: ClassVar[str | None] = None  # of that flag in a sweep, if it takes lists there
    column_flags: ClassVar[Mapping[str, Flag]] = {}  # if it reads a table; by the option of `read`
    defaults: ClassVar[Mapping[str, Callable[[Fields], Any]]] = {}  # for other fields, by name
    columns: ClassVar[Mapping[str, type]]  # in summary.csv
    headings: ClassVar[tuple[str, ...]]  # in printed tables
    axis: ClassVar[Axis | None] = None

    # Whatever is not named here is refused, with its entry in `reasons` if it has one.
    refused_as: ClassVar[str]  # completes "compare takes …"
    commands: ClassVar[Collection[str]] = (*ON_ANY, *ON_RATIOS)
    methods: ClassVar[Collection[str]] = ("equilibrium", "newton", "lp")
    goes_with: ClassVar[Collection[str]] = ("weights", "limit")  # and parts before it in `PARTS`
    reasons: ClassVar[Mapping[str, str]] = {}

    def __init__(self, value: Any) -> None:
        self.value = value

    @classmethod
    def of(cls, fields: Fields) -> Self | None:
        """The part of a problem that has its keyword; None if another part takes its place."""
        return cls(fields[cls.keyword])

    @classmethod
    def read(cls, given: Any, **options: Any) -> Any:
        """The work on a user's value that does not depend on the sizes. A sweep does it once."""
        return (bool(given) or None) if cls.flag.kind is bool else given

    @classmethod
    def choices(cls, given: Any) -> list[Any]:
        """The values that a sweep runs through. A list of texts or sequences holds several."""
        given = tuple(given) if isinstance(given, Iterator) else given  # many cases will use it
        is_list = isinstance(given, list | tuple) and bool(given)
        several = is_list and not any(isinstance(one, Number) for one in given)
        return list(given) if several else [given]

    @classmethod
    def check_company(cls, others: list[str]) -> None:
        for other in others:
            if other not in cls.goes_with:
                flag = cls.flag.spellings.split()[0]
                raise InputError(f"{flag} does not go with {cls.reasons.get(other, other)}")

    @classmethod
    def checked(cls, value: Any, fields: Fields) -> Any:
        """The value as a `Problem` keeps it, or None if it leaves the problem as it was."""
        return value

    @classmethod
    def departs(cls, given: Any) -> bool:
        """False for a value that gives the paper's problem, whatever the sizes are."""
        return True

    @classmethod
    def from_json(cls, stored: Any, label: str | None) -> Any:
        """The value, from what a result file holds under the part's keyword."""
        return stored

    @classmethod
    def refusal(cls, what: str, reason: str | None = None) -> InputError:
        why = reason or cls.reasons.get(what) or _WHY_REFUSED.get(what, "it is not built for that")
        return InputError(f"{what} takes {cls.refused_as}: {why}")

    def applied_to(self, terms: Terms, fields: Fields) -> Terms:
        """The terms of the game, as this part changes them."""
        raise NotImplementedError

    def names(self) -> Names:
        """How its value is printed and stored."""
        raise NotImplementedError
