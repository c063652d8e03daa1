"""Tables as people bring them: from bytes, through cells, to columns of numbers."""
