"""Arithmetic on arrays of vectors, along the last axis."""

import numpy as np

from shellmodel.arrays import Floats


def dot(a: Floats, b: Floats) -> Floats:
    """Keeps the last axis, so that the result scales vectors."""
    return np.sum(a * b, axis=-1, keepdims=True)


def unit(vectors: Floats) -> Floats:
    """Zero stays zero."""
    return vectors / np.maximum(np.sqrt(dot(vectors, vectors)), np.finfo(float).tiny)


def rejected(vectors: Floats, direction: Floats) -> Floats:
    """The part of each vector across a unit direction."""
    return vectors - dot(vectors, direction) * direction


def degrees_between(a: Floats, b: Floats) -> Floats:
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), dot(a, b)[..., 0]))
