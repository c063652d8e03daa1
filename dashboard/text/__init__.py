"""Typeset text: symbols, formulas and tables, as Markdown and as LaTeX."""
