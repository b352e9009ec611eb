"""`simplify`: witnesses that are small enough to print in a paper."""
