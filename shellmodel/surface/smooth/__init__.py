"""Rebuilds a smooth surface through the vertices of flat facets."""
