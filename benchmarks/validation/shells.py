"""Five large-deflection benchmarks of Sze, Liu and Lo (2004)."""

from dataclasses import dataclass, replace

import numpy as np
from matplotlib.figure import Figure

import shellmodel as sm
from benchmarks.validation.references import ROOT, bundled, published
from benchmarks.validation.section import Section

TOLERANCE = 0.02
UP, DOWN = (0, 0, 1), (0, 0, -1)


@dataclass(frozen=True)
class Benchmark:
    """problem: at the full load. columns: for each published one, ours and its sign."""

    problem: sm.Problem
    mesh_size: float
    file: str
    columns: dict[str, tuple[str, int]]

    def table(self) -> np.ndarray:
        return published(f"data/benchmarks/{self.file}.csv")

    def solve(self, coarsening: float = 1.0) -> sm.Path:
        problem, loads = self.problem, self.problem.loads[-1] * self.table()["load_fraction"]
        return sm.simulate(replace(problem, loads=loads.tolist(), mesh_size=coarsening * self.mesh_size))

    def deviation(self, path: sm.Path) -> float:
        """The worst over all loads and columns, each relative to the largest displacement of its own column."""
        table = self.table()
        return max(
            np.abs(sign * path[ours] - table[theirs]).max() / table[theirs].max()
            for theirs, (ours, sign) in self.columns.items()
        )


def cantilever() -> Benchmark:
    problem = sm.Problem(
        sm.rectangle(10, 1),
        sm.Koiter(1.2e6, 0.0, 0.1),
        sm.Forces(edges=[sm.EdgeForce("right", UP)]),
        [4.0],
        supports=[sm.Support("left", "clamped")],
        probes={"tip": (10, 0.5, 0)},
    )
    return Benchmark(problem, 0.5, "cantilever_end_shear", {"minus_u_tip": ("tip_x", -1), "w_tip": ("tip_z", 1)})


def slit_plate() -> Benchmark:
    problem = sm.Problem(
        sm.read_surface(ROOT / "meshes" / "slit_annulus.msh"),
        sm.Koiter(21e6, 0.0, 0.03),
        sm.Forces(edges=[sm.EdgeForce("end", UP)]),
        [3.2],
        supports=[sm.Support("start", "clamped")],
        probes={"A": (6, -1e-4, 0), "B": (10, -1e-4, 0)},  # just on the loaded side of the cut
    )
    return Benchmark(problem, 0.6, "slit_annular_plate", {"w_A": ("A_z", 1), "w_B": ("B_z", 1)})


def hemisphere() -> Benchmark:
    problem = bundled("hemisphere").problem
    return Benchmark(problem, 0.3, "hemisphere_18deg", {"v_A": ("A_x", 1), "minus_u_B": ("B_y", -1)})


def pulled_cylinder() -> Benchmark:
    R, L = 4.953, 10.35
    problem = sm.Problem(
        sm.cylinder(R, L),
        sm.Koiter(10.5e6, 0.3125, 0.094),
        sm.Forces([sm.PointForce((L / 2, 0, R), UP), sm.PointForce((L / 2, 0, -R), DOWN)]),
        [40000.0],
        probes={"A": (L / 2, 0, R), "B": (L / 2, R, 0), "C": (L, R, 0)},
    )
    return Benchmark(
        problem, 0.18, "pullout_cylinder", {"w_A": ("A_z", 1), "minus_u_B": ("B_y", -1), "minus_u_C": ("C_y", -1)}
    )


def pinched_half_cylinder() -> Benchmark:
    R, L = 1.016, 3.048
    problem = sm.Problem(
        sm.cylinder(R, L, arc=180),
        sm.Koiter(2.0685e7, 0.3, 0.03),
        sm.Forces([sm.PointForce((L, 0, R), DOWN)]),
        [2000.0],
        supports=[sm.Support("left", "clamped"), sm.Support(["bottom", "top"], "symmetry")],
        probes={"A": (L, 0, R)},
    )
    return Benchmark(problem, 0.03, "pinched_semicylinder", {"minus_w_A": ("A_z", -1)})


BENCHMARKS = {
    "Cantilever": cantilever,
    "Slit plate": slit_plate,
    "Hemisphere": hemisphere,
    "Pull-out cylinder": pulled_cylinder,
    "Pinched half cylinder": pinched_half_cylinder,
}


def _snaps(path: sm.Path) -> int:
    return sum(point.snaps for point in path.critical)


def study(section: Section) -> None:
    rows, solved = [], {}
    for name, build in BENCHMARKS.items():
        benchmark = build()
        coarse, path = benchmark.solve(coarsening=2), benchmark.solve()
        solved[name] = benchmark, path
        verdict = section.within(benchmark.deviation(path), TOLERANCE, ".2%")
        rows.append([name, path.mesh_size, verdict, _snaps(path), f"{benchmark.deviation(coarse):.2%}", _snaps(coarse)])
    section.table(["Benchmark", "Mesh size", "Worst deviation", "Snaps", "At twice the mesh size", "Snaps"], rows)

    def draw(figure: Figure) -> None:
        *panels, spare = figure.subplots(2, 3).flat
        for axes, (name, (benchmark, path)) in zip(panels, solved.items(), strict=True):
            table = benchmark.table()
            for theirs, (ours, sign) in benchmark.columns.items():
                (line,) = axes.plot(np.append(0, sign * path[ours]), np.append(0, path["load"]), color="C0")
                (dots,) = axes.plot(table[theirs], path["load"], "o", color="C1", fillstyle="none", markersize=5)
            axes.set(title=name, xlabel="displacement", ylabel="load")
        spare.legend([line, dots], ["shellmodel", "Sze, Liu and Lo (2004)"], loc="center")
        spare.set_axis_off()

    section.picture("Load against displacement for the five benchmarks", draw, (11, 6.5))
