"""The five papers: their figures and their claims."""
