"""True solutions, each with a measured accuracy."""
