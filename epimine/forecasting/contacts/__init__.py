"""Measures from a table of contacts, ranked by what they do to a fitted outbreak."""
