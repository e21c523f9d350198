"""The library: its tables, full-text indexes and queries. All SQL is here."""
