"""From cases to jobs and tasks: shared paths, relative targets, `auto` and the dry run."""
