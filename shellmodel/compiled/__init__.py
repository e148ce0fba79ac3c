"""Pointwise UFL functions and C loops, compiled once and cached."""
