"""The tables and keys of a case file. Each table builds its part of the problem."""
