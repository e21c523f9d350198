"""The effect of twelve measures on cases, and the plans that trade them off best (Lozano et al., 2021)."""
