"""SEIQR's three steps: rates by region and window, the most relaxed rates, and their regional factors."""
