"""A view's results, the cache that workers share, and turns for heavy work."""
