"""Approximation methods, one to a module. Each works on a batch of cases of any suitable system."""
