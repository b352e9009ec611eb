"""What the name of a column says that it holds."""

import re

from worstcase.data.formats.numerals import Cell
from worstcase.data.formats.rows import text_of
from worstcase.data.formats.texts import is_broken_number


def by_word(**lists: str) -> dict[str, str]:
    return {word: key for key, words in lists.items() for word in words.split()}


_ROLES = by_word(
    probability="probability probabilities prob probs proba p pr pk px pxx pmf mass chance "
    "probabilitymass likelihood proportion share percent percentage pct",
    count="count counts weight weights w frequency frequencies freq n occurrences",
    value="value values val x v xk price prices bid bids amount sample samples valuation "
    "cost fare wage claim close obsvalue fee salary rent preis prix precio prezzo цена",
    index="index idx unnamed0",
    id="id row rowid rowname rownames no nr",
    label="year yr month quarter week day date time timeperiod period jahr année annee año "
    "datum region country countryname geo state city county area name item product category "
    "label land pays commodity town district hour weekday store shop",
)
# The other names of frequencies also mean a car's weight, a market share, a p-value and so on.
_ONLY_FREQUENCIES = re.compile(r"prob.*|pmf|pxx|counts?|occurrences")


def bare_name(text: str) -> str:
    """Without case, spacing, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]", "", re.sub(r"[(\[].*[)\]]", "", text[:200].lower()))


def name_key(name: Cell | int) -> str:
    """Equal for names that differ in case or spacing alone."""
    return " ".join(text_of(name).casefold().split()).strip("'").removesuffix(".0")


def role_of(name: Cell) -> str | None:
    """What a column's name says that it holds."""
    text = str(name).strip()
    return {"%": "probability", "#": "id"}.get(text) or _ROLES.get(bare_name(text))


def mentions_role(cell: Cell) -> bool:
    return not is_broken_number(cell) and any(map(role_of, [cell, *re.split(r"[\W_]+", str(cell))]))


def names_values(name: str) -> bool:
    """Such as `price`, `SalePrice` or `cost_usd`; but not `bid_id`, nor a vague `sample`."""
    words = re.findall(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+", re.sub(r"[(\[].*", "", name[:200]))
    roles = {role_of(word) for word in words if not re.fullmatch("(?i)samples?|claim|.", word)}
    return "value" in roles and not roles & {"id", "count", "probability"}


def only_means_frequencies(name: str) -> bool:
    return bool(_ONLY_FREQUENCIES.fullmatch(bare_name(name)) and role_of(name)) or name == "P(x)"


def has_unit(name: str) -> bool:
    """Such as "Weight (kg)". "Share (%)", "Count (n)" and "P(X = x)" have none."""
    brackets = re.findall(r"[(\[](.*?)[)\]]", name[:200])
    return any(not (role_of(text) or re.search("%|=|^f$", text)) for text in brackets)


def is_percentage(name: str) -> bool:
    return any(word in name.lower() for word in ("%", "percent", "pct", "share", "proportion"))


def is_label_name(name: Cell) -> bool:
    """Whether a column of this name tells the rows apart, as `year` or `region` does."""
    return role_of(name) in ("index", "id", "label")
