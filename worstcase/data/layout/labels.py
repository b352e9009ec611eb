"""What the label of a row says: that it is a total, a footnote, or a remark on the table."""

import re
from typing import NamedTuple

from worstcase.data.formats.names import bare_name, by_word, role_of
from worstcase.data.formats.numerals import Cell

_STATISTICS = by_word(
    total="total totals grandtotal subtotal subtotals sum all overall gesamt insgesamt "
    "summe zusammen gesamtsumme zwischensumme gesamtergebnis totale totaal totalt totaux somme "
    "totalgénéral totalgeneral ensemble suma summa razem ogółem celkem yhteensä ialt toplam "
    "итого всего 合計 合计 总计 総計 総数 小計 합계",
    mean="mean average avg annualaverage weightedaverage mittelwert durchschnitt moyenne "
    "jahresdurchschnitt promedio gemiddelde среднее 平均",
    median="median médiane mediana",
    deviation="std stdev stddev standarddeviation variance sd",
    least="min minimum lowest",
    greatest="max maximum highest",
    count="count n observations",
)
_PHRASE = re.compile(
    r"(?:grand |sub-? ?)?(total)[es]?\b.*|.*\b(?:sub)?(total)|(sum) of .*|(all|overall) .*"
    r"|(average|avg|mean|median)\b.*|.*\b(average|avg|mean|median)"
)
# Any text that `summary_of` accepts contains one of these, or is very short.
SUMMARY_STEMS = (*(word for word in _STATISTICS if len(word) > 1), "deviation", "i alt", "dev")
_GENERAL = {
    *("sales", "revenue", "due", "paid", "spent", "net", "gross", "of", "for", "per", "annual"),
    *("monthly", "yearly", "national", "world", "countries", "cities", "categories", "industries"),
}
_GRADES = re.compile(
    r"\b(good|poor|fair|bad|excellent|great|fine|best|better|worse|worst|high|low|above|below"
    r"|new|used|mint|rough|clean|superior|premium|small|large|easy|hard"
    r"|condition|quality|rating|grade)\b",
    re.IGNORECASE,
)
_SURCHARGE = re.compile(
    r"%|\b(vat|tax(es)?|gst|hst|pst|mwst|ust|\w*steuer|tva|iva|btw|moms|duty|shipping|delivery"
    r"|freight|postage|handling|versand\w*|tip|gratuity|service charge|surcharge|discount|rabatt"
    r"|overheads?|contingency|mark-?up)\b",
    re.IGNORECASE,
)
_NOTE = re.compile(
    r"(data )?(sources?|(foot)?notes?|quellen?|fuente|fonte|bron|nb|n\.b\.|key|legend)( ?\d+)?"
    r"\s*(:|$)|©|# |\(c\) |copyright\b|\*+ ?\w+ \w|\(\d[\d,]* rows?( affected)?\)$|_{4,}$"
    r"|(total|sum|mean|average) ?[:=] ?\S*\d",
    re.IGNORECASE,
)
_METADATA = re.compile(
    r"((unit )?multiplier|decimals|base (year|period)|no\.? obs|collection month|ticker|rows"
    r"|(series|table) (id|code|number)|(last )?updated?|generated|downloaded|retrieved|exported"
    r"|(?P<noun>units?|scale|symbol|version|records|page))(?P<colon>:)?",
    re.IGNORECASE,
)


class SummaryLabel(NamedTuple):
    statistic: str
    keyword: str
    is_word: bool  # the keyword alone, and not a phrase such as "Total Recall"


def summary_of(label: str) -> SummaryLabel | None:
    if len(label) > 80:
        return None
    if (word := bare_name(label)) in _STATISTICS:
        return SummaryLabel(_STATISTICS[word], word, True)
    if phrase := _PHRASE.fullmatch(re.sub(r"\s*[(\[].*", "", label.lower()).strip(" :*")):
        word = phrase[phrase.lastindex or 0]
        return SummaryLabel(_STATISTICS[word], word, False)
    return None


def is_common_word(label: str) -> bool:
    """Such as Max, N or SD, which more often name a person, an answer or a state."""
    word = bare_name(label)
    return word == "sd" or _STATISTICS.get(word) in ("least", "greatest", "count")


def is_grade(text: Cell) -> bool:
    """Whether "average" beside this word would be a grade, and not a statistic."""
    return bool(_GRADES.search(str(text).replace("_", " ")))


def is_surcharge(text: Cell) -> bool:
    """What a bill adds between its subtotal and its total."""
    return bool(_SURCHARGE.search(str(text)))


def starts_note(text: Cell) -> bool:
    return bool(_NOTE.match(str(text)))


def is_credit(text: Cell) -> bool:
    """Such as "Source: Annual survey", after which a comma may set off a year."""
    return bool(re.match(r"((data )?sources?|quelle|fuente|fonte): |©|copyright ", str(text), re.I))


def is_proper_name(label: str) -> bool:
    """Whether a phrase such as "Total Recall" is written as a title, and says nothing general."""
    if bare_name(label) in _STATISTICS or re.search("total$|^sub", bare_name(label)):
        return False
    others = [word for word in re.findall(r"\w+", label) if word.lower() not in _STATISTICS]
    general = (role_of(word) or role_of(word[:-1]) or word.lower() in _GENERAL for word in others)
    return bool(others) and others[0].istitle() and not any(general)


def is_metadata(label: Cell) -> bool:
    """Whether the number beside this label describes the table."""
    return bool(_METADATA.fullmatch(str(label)))


def is_only_metadata(label: Cell) -> bool:
    """Whether it describes the table, and could not also name an item, as "Scale" could."""
    match = _METADATA.fullmatch(str(label))
    return bool(match and (match["colon"] or not match["noun"]))
