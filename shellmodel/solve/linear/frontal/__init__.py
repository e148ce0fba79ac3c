"""Duff and Reid's multifrontal LDLᵀ, without pivoting.

A front is a dense matrix whose first unknowns are eliminated. What that leaves on the others is added to its parent.
"""
