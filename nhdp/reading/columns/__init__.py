"""Which of a table's columns holds what, by its name and its first rows."""
