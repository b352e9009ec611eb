"""Result files, and the tables and figures that we write."""
