"""The server around the pages: API, cache, limits on heavy work, headers and logs."""
