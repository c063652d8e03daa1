"""Only the module path that the Procfile names."""
