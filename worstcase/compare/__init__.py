"""The published algorithms and constants, and the verdicts against them."""
