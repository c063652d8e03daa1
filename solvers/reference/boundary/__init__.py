"""The solutions of two-point boundary-value problems, found without a guess."""
