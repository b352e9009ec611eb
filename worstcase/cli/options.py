"""Flags that several commands take."""

from worstcase.model.parts.base import Flag

GAP = Flag(float, "--gap", "WIDTH", "The bracket's width: 1e-9 by default, and 1e-6 at inf.")
CERTIFY = Flag(
    bool, "--certify/--no-certify", None, "Prove the bounds: by default, up to 20,000 states."
)
RESULT_OUT = Flag(str, "--out", "FILE", "Save the bracket and its witnesses as JSON.")
PROCESSES = Flag(str, "--processes", "COUNT", "How many to use: one for each core by default.")
DATA = Flag(str, "data", "FILE", "CSV, TSV, text, JSON, xlsx or npy; - for standard input.")
DIST = Flag(str, "--dist", "NAME", 'A SciPy distribution, such as "lognorm(s=1.5)".')
POLICY_NAME = Flag(str, "--policy-name", "NAME", "Which policy to take from a file of several.")
POLICY_COLUMN = Flag(
    str, "--policy-column", "quantile|threshold", "For a policy file that has both."
)
RARE = Flag(float, "--rare", "P", "The top atom's probability: 1e-10/n by default.")
SCALE = Flag(
    str, "--scale", "top|prophet", "What to scale to 1: the top value, or the prophet's mean."
)

READING_A_TABLE = (
    Flag(list[str], "--where", "COLUMN=VALUE", "Keep these rows; also !=. May be repeated."),
    Flag(list[str], "--na", "TEXT", "Marks a missing value. May be repeated."),
    Flag(bool, "--header/--no-header", None, "Whether the table starts with names."),
    Flag(str, "--header-row", "N", "The row that holds the names."),
    Flag(list[str], "--skip-rows", "LIST", "Rows that are not data, such as 2,40..45."),
    Flag(list[str], "--keep-rows", "LIST|all", "Rows that are data, whatever they look like."),
    Flag(str, "--decimal", ".|,", "The decimal mark."),
    Flag(str, "--delimiter", "CHAR", "One character, tab, space or none."),
    Flag(str, "--encoding", "NAME", "Such as cp1251."),
    Flag(str, "--sheet", "NAME|NUMBER", "The workbook's sheet."),
)
READING_VALUES = (
    Flag(str, "--column", "NAME|NUMBER", "The column of values."),
    Flag(str, "--probability-column", "NAME|NUMBER", "The column of probabilities."),
    Flag(str, "--count-column", "NAME|NUMBER", "The column of counts or relative frequencies."),
    Flag(bool, "--samples", None, "Count each row once, whatever stands beside it."),
    Flag(str, "--positions-from", "FIRST", "Read the frequencies of FIRST, FIRST + 1, ..."),
    Flag(str, "--negatives", "zero|drop", "Count negative values as 0, or leave them out."),
    *READING_A_TABLE,
)
