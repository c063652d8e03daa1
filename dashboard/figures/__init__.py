"""Figures. Builders describe a `Chart`; one renderer draws it on screen and another in files."""
