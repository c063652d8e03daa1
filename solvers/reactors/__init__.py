"""The reactors: one module to a paper, and typed models."""
