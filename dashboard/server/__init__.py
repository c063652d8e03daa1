"""The Flask and Dash application: routes, the direct channel, and what guards them."""
