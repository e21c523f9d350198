"""The SEIR-HCD simulator, with its inputs taken from the literature."""
