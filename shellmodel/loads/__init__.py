"""Supports, loads, contact and constraints on Lagrange triangles of any degree."""
