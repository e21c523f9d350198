"""Fit compartment models to observed counts. Starts, derivatives and draws are all columns of one array."""
