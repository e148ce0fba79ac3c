"""Readers of mesh files. Each gives the nodes and cells as they are stored, without repair."""
