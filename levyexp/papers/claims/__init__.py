"""What each paper claims, beside what we measure. A module for each paper."""
