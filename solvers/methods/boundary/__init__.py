"""Series for two-point boundary-value problems."""
