"""Mine the scientific literature for epidemiological parameters."""
