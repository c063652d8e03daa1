"""Kinds of problem. Each supplies an axis, a reference and the methods that apply."""
