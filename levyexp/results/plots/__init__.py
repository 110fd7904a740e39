"""The figure of a run. It reads tables, and never simulates."""
