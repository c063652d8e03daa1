"""The compiled path: a model as a tape of operations, and the loops that interpret it."""
