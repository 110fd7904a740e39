"""Figures. They read tables and closed forms, and never simulate."""
