"""Reading what a user typed: numbers, names and the names of files."""
