"""The page for a model that the user types."""
