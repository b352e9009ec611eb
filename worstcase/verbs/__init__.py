"""The Python function behind each single-case command, one to a file."""
