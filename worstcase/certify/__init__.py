"""The ball-arithmetic checker. docs/proof.md states what it proves."""
