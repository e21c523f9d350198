"""Retraining the weights. Nothing here is imported during extraction."""
