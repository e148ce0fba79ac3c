"""Sums small dense blocks into a sparse matrix."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import sparse

from shellmodel.arrays import Floats, Ints


class Assembler:
    """Finds once which pairs of vertices interact, and where each term's pairs lie among them."""

    def __init__(self, stencils: Sequence[Ints], vertices: int) -> None:
        incidence = sparse.vstack([_incidence(stencil, vertices) for stencil in stencils], format="csr")
        pairs = (incidence.T @ incidence).tocsr()
        pairs.sort_indices()
        self._pairs = sparse.csr_array((np.arange(pairs.nnz), pairs.indices, pairs.indptr), shape=pairs.shape)
        self._slots = [self._find(stencil) for stencil in stencils]

    def _find(self, stencil: Ints) -> Ints:
        terms, p = stencil.shape
        if terms == 0:
            return stencil
        return self._pairs[np.repeat(stencil, p, axis=1).ravel(), np.tile(stencil, p).ravel()].reshape(terms, p * p)

    def __call__(self, chunks: Iterable[tuple[int, slice, Floats]]) -> sparse.csr_array:
        pairs = self._pairs
        data = np.zeros((pairs.nnz, 3, 3))
        for index, part, blocks in chunks:
            slots = self._slots[index][part].ravel()
            for a, b in np.ndindex(3, 3):
                np.add.at(data[:, a, b], slots, blocks[:, a::3, b::3].ravel())
        size = 3 * pairs.shape[0]
        return sparse.bsr_array((data, pairs.indices, pairs.indptr), shape=(size, size)).tocsr()


def _incidence(stencil: Ints, vertices: int) -> sparse.csr_array:
    terms, p = stencil.shape
    entries = np.ones(stencil.size, dtype=bool), stencil.flatten(), p * np.arange(terms + 1)
    return sparse.csr_array(entries, shape=(terms, vertices))
