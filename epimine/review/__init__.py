"""Curation: the queue of estimates, the decisions on them, and their history."""
