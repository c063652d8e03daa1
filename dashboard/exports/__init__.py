"""Files made from a view, for the API and the command line alike."""
