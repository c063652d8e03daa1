"""A folder for each page, with the figures and notes that are its alone."""
