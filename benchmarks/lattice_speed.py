"""Times the network's energy, gradient and Hessian on a crumpled sheet of a million vertices."""

import time
from collections import deque
from collections.abc import Callable

import numpy as np

from shellmodel.lattice import Lattice
from shellmodel.material.bonds import Harmonic


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least processor time of several runs, which other jobs on the machine hardly change."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def measure(side: int = 1000) -> dict[str, float]:
    """Seconds for each job on side² vertices, with harmonic bonds and hinges."""
    index = np.arange(side**2).reshape(side, side)
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[:-1, 1:], index[1:, 1:]
    triangles = np.stack([a, b, c, b, d, c], axis=-1).reshape(-1, 3)
    points = np.column_stack(np.divmod(index.ravel(), side)) @ np.array([[1, 0, 0], [1 / 2, np.sqrt(3) / 2, 0]])
    x = points + np.random.default_rng(0).normal(scale=0.05, size=points.shape)

    def build() -> Lattice:
        return Lattice(points, triangles, Harmonic(1.0), 0.1)

    lattice = build()
    return {
        "vertices": len(points),
        "build": seconds(build, repeats=1),
        "energy": seconds(lambda: lattice.energy(x)),
        "energy_and_gradient": seconds(lambda: lattice.energy_and_gradient(x)),
        "hessian_blocks": seconds(lambda: deque(lattice.hessian_blocks(x), maxlen=0)),
        "first_hessian": seconds(lambda: lattice.hessian(x), repeats=1),
        "hessian": seconds(lambda: lattice.hessian(x), repeats=1),
    }


def main() -> None:
    figures = measure()
    print(f"{figures.pop('vertices'):,} vertices")
    for job, value in figures.items():
        print(f"{job:<20} {value:6.2f} s")


if __name__ == "__main__":
    main()
