"""Exact manipulation of SymPy expressions. Nothing here computes a numerical value."""
