"""Many cases at once: a grid over two parameters, its cells, and the sweep that solves them."""
