"""Clients for Europe PMC, PubMed, medRxiv and bioRxiv. Importing them opens no connection."""
