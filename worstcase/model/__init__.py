"""The problem: prophet, distributions, policies, and the value of each."""
