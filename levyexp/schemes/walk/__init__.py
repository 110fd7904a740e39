"""The walk: a Lévy process on a uniform grid, from increments that have their true law."""
