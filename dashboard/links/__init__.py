"""From a query string to a validated view, and back."""
