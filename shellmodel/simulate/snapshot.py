"""The mesh and the solver's state, cell by cell, which makes them independent of the ranks.

A cell's row holds its unknowns, the same entries of each neutral mode, the element's memory, and last its part of the
mesh: its vertices, its nodes, its bond direction, and for each edge name which of its sides have it.
Format 1 had no mesh, only its signature.
"""

from typing import Any

import numpy as np

from shellmodel.arrays import Floats
from shellmodel.discrete.triangulated import Triangulated
from shellmodel.errors import InputError
from shellmodel.problem.path import Restart, Snapshot
from shellmodel.solve.equations import State
from shellmodel.solve.newton import correct
from shellmodel.solve.path.continuation import Stalled
from shellmodel.surface.mesh import EDGE_CORNERS, Mesh
from shellmodel.surface.topology import edge_keys


def snapshot(membrane: Triangulated, scalars: dict[str, Any]) -> Snapshot:
    space, equations, mesh = membrane.space, membrane.equations, membrane.mesh
    z, memory, neutral = equations.save()
    sides = edge_keys(mesh.triangles[space.cells][:, EDGE_CORNERS])
    parts: list[np.ndarray] = [vector[space.dofs] for vector in (z, *map(equations.extend, neutral))]
    parts += [memory, *(each[space.cells] for each in (mesh.triangles, mesh.nodes, mesh.bonds))]
    parts += [np.isin(sides, edge_keys(edges)) for edges in mesh.edges.values()]
    values = np.hstack([part.reshape(len(part), int(np.prod(part.shape[1:]))) for part in parts], dtype=float)
    state = {
        "mesh": {"cells": len(mesh.nodes), "nodes": mesh.nodes.shape[1], "edges": list(mesh.edges)},
        "multipliers_and_load": z[space.layout.size :].tolist(),
        "neutral_modes": len(neutral),
    }
    return Snapshot(space.cells, values, scalars | state)


def has_mesh(restart: Restart) -> bool:
    return isinstance(restart.scalars["mesh"], dict)


def stored_mesh(restart: Restart) -> Mesh:
    cells, count, names = (restart.scalars["mesh"][key] for key in ("cells", "nodes", "edges"))
    triples = restart.values(np.arange(cells))[:, -3 * (count + 2 + len(names)) :].reshape(cells, -1, 3)
    triangles, nodes, bonds = triples[:, 0].astype(np.int64), triples[:, 1 : count + 1].copy(), triples[:, count + 1]
    points = np.zeros((triangles.max() + 1, 3))
    points[triangles] = nodes[:, :3]
    sides = np.sort(triangles[:, EDGE_CORNERS])
    edges = {name: np.unique(sides[triples[:, count + 2 + i] > 0], axis=0) for i, name in enumerate(names)}
    return Mesh(points, triangles, nodes, bonds.copy(), edges)


def require_signature(membrane: Triangulated, restart: Restart) -> None:
    """Of format 1, whose mesh has to be made again."""
    nodes = membrane.whole.mesh.nodes
    signature = [*nodes.shape[:2], float(np.arange(len(nodes)) @ np.abs(nodes).sum(axis=(1, 2)))]
    if not np.allclose(restart.scalars["mesh"], signature, rtol=1e-9):
        raise InputError("the stored state is on another mesh than this case gives now: run it afresh", "--resume")


def restore(membrane: Triangulated, restart: Restart) -> None:
    """Puts the equations, which are on the stored mesh, at the stored equilibrium."""
    space, equations, scalars = membrane.space, membrane.equations, restart.scalars
    values, size, shape = restart.values(space.cells), space.dofs.shape[1], equations.elastic.memory.shape
    vectors: Floats = np.zeros((1 + scalars["neutral_modes"], space.layout.size))
    for i, vector in enumerate(vectors):
        vector[space.dofs] = values[:, i * size : (i + 1) * size]
    memory = values[:, len(vectors) * size :][:, : int(np.prod(shape[1:]))].reshape(shape)
    z = np.append(vectors[0], scalars["multipliers_and_load"])
    equations.restore(State(z, memory, vectors[1:, equations.owned]))
    equations.watch(equations.load, 0.0)
    goes_downhill = scalars.get("strides", False)  # which it can do from any state nearby
    if not (correct(equations) or (goes_downhill and equations.linearise())):
        raise Stalled("the stored state is not an equilibrium of this case")
