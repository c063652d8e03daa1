"""Dash components: the frame, the controls and the pages built from them."""
