"""Meta-analysis on plain numbers. SciPy is imported where it is used, to keep start-up quick."""
