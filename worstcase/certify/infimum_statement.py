"""The file `infimum.json`: what it claims, and how it is read (docs/infimum.md)."""

import math
from fractions import Fraction

import msgspec

from worstcase.certify.claim import keys_text
from worstcase.certify.infimum_theorem import Test, deficit
from worstcase.certify.source import Readable, Record, reading
from worstcase.certify.witnesses import Sizes, require
from worstcase.errors import LOG

STATEMENT = "infimum.json"
BRACKET_FORMAT = "worstcase-infimum/1"
CAP_FORMAT = "worstcase-infimum/2"
TEST_FORMAT = "worstcase-infimum/3"
MAX_TOTAL_STATES = 250_000_000  # in all the finite cases: up to 5 GB of files


def _rounded_down(exact: Fraction) -> float:
    near = float(exact)
    return near if near <= exact else math.nextafter(near, -math.inf)


class Family(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A problem without its n: what an infimum over n is about.

    Examples:
        >>> print(Family(k=2, l=3).at(10))
        CR(k=2, l=3, n=10)
    """

    k: int
    l: int
    weights: tuple[float, ...] | None = None

    def at(self, n: int | str) -> Sizes:
        return Sizes(self.k, self.l, n, self.weights)  # type: ignore[arg-type]

    def cases(self, up_to: int) -> range:
        """The n that need a bound of their own. With one pick the lemma loses nothing."""
        first = max(self.k, self.l)
        return range(first, max(first, up_to + 1) if self.k > 1 else first)

    def start(self, up_to: int) -> Sizes:
        """The problem at the first n past the cases: the theorem's n₀."""
        return self.at(self.cases(up_to).stop)

    @property
    def largest_up_to(self) -> int:
        """The most cases that a folder may hold."""
        return math.isqrt(2 * MAX_TOTAL_STATES // self.k)

    def validate(self, up_to: int) -> None:
        self.at("inf").validate()
        most = self.largest_up_to
        require(0 <= up_to <= most, f"for k = {self.k}, up_to must lie between 0 and {most:,}")

    def beyond(self, up_to: int, theta: float) -> float:
        """What lemma 5 gives for every n past the cases, if the limit is at least `theta`."""
        return _rounded_down((1 - Fraction(self.k - 1, self.cases(up_to).stop)) * Fraction(theta))

    def beyond_by_theorem(self, up_to: int, cap: float, lower: float, upper: float) -> float:
        """What a cap that fits gives for every n past the cases, from the limit's bracket."""
        loss = min(max(deficit(self.start(up_to), cap, upper), 0.0), 1.0)  # no ratio is below 0
        return _rounded_down(Fraction(lower) - Fraction(loss))


_BRACKET_KEYS: dict[str, object] = {"problem": Family, "up_to": int, "lower": float, "upper": float}
_KEYS = {
    BRACKET_FORMAT: _BRACKET_KEYS,
    CAP_FORMAT: _BRACKET_KEYS | {"equals_limit": bool, "cap": float | None},
    TEST_FORMAT: _BRACKET_KEYS | {"equals_limit": bool, "test": Test},
}


class Statement(msgspec.Struct, frozen=True):
    """A claim whose witnesses are the result files beside it.

    With neither a cap nor a test, lemma 5 of docs/proof.md covers the n past `up_to`.
    """

    format: str
    problem: Family
    up_to: int
    lower: float
    upper: float
    equals_limit: bool = False
    cap: float | None = None
    test: Test | None = None

    def text(self) -> str:
        """The file's content, which has the keys of its format and no others."""
        fields = {key: getattr(self, key) for key in ("format", *_KEYS[self.format])}
        return msgspec.json.format(msgspec.json.encode(fields)).decode() + "\n"


def read_statement(path: Readable) -> Statement:
    with reading(path) as text:
        top = Record(msgspec.json.decode(text, type=dict[str, msgspec.Raw]))
        version = top.take("format", str)
        require(version in _KEYS, f"this release reads the formats {', '.join(map(repr, _KEYS))}")
        fields = {key: top.take(key, kind) for key, kind in _KEYS[version].items()}
        statement = Statement(version, **fields)
        statement.problem.validate(statement.up_to)
        if unknown := keys_text(top.unused()):
            complaint = f"has keys that its format does not know: {unknown}"
            require(version == BRACKET_FORMAT, f"it {complaint}")
            LOG.warning("%s %s; they are ignored", STATEMENT, complaint)
    return statement
