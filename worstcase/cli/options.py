"""Options that several commands take."""

from typing import Annotated

from typer import Option

from worstcase.cli.flags import flag

Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]

GAP = flag(float, "--gap", "WIDTH", "The bracket's width: 1e-9 by default, and 1e-6 at inf.")
CERTIFY = flag(
    bool, "--certify/--no-certify", None, "Prove the bounds: by default, up to 20,000 states."
)
RESULT_OUT = flag(str, "--out", "FILE", "Save the bracket and its witnesses as JSON.")
PROCESSES = flag(str, "--processes", "COUNT", "How many to use: one for each core by default.")
DIST = flag(str, "--dist", "NAME", 'A SciPy distribution, such as "lognorm(s=1.5)".')
POLICY_NAME = flag(str, "--policy-name", "NAME", "Which policy to take from a file of several.")
RARE = flag(float, "--rare", "P", "The top atom's probability: 1e-10/n by default.")
SCALE = flag(
    str, "--scale", "top|prophet", "What to scale to 1: the top value, or the prophet's mean."
)
