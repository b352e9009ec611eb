"""Local searches for witnesses that are small enough to print."""
