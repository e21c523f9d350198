"""Get papers in: the paper record, the readers, the profiles and the starter studies."""
