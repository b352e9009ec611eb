"""Result files, distribution tables and users' data."""
