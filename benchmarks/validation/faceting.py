"""An icosahedral shell goes from round to faceted as k R²/D grows, in the continuum and on the lattice."""

import math

import numpy as np
from matplotlib.figure import Figure

import shellmodel as sm
from benchmarks.validation.section import Section
from benchmarks.validation.views import draw_shape

TOLERANCE = 0.03
RATIOS = (10, 100, 200, 400, 1000, 3000, 10000)
BONDS = (16, 32)


def relax(ratio: float, *, bonds: int | None = None, mesh_size: float | None = None) -> sm.Path:
    """ratio: k R²/D, with R the radius of the sphere of equal area. bonds: on each edge, for a lattice."""
    shell = sm.icosahedron(1.0)
    network = sm.Network(sm.Harmonic(1.0), D=shell.area / (4 * math.pi) / ratio)
    return sm.simulate(sm.Problem(shell, network, mesh_size=mesh_size), lattice=bonds and 1 / bonds)


def study(section: Section) -> None:
    paths = {bonds: [relax(ratio, bonds=bonds) for ratio in RATIOS] for bonds in (None, *BONDS)}
    asphericity = {bonds: np.array([path["asphericity"][0] for path in each]) for bonds, each in paths.items()}
    energy = {bonds: np.array([path["energy"][0] for path in each]) for bonds, each in paths.items()}
    rows = []
    for i, ratio in enumerate(RATIOS):
        shape = [(asphericity[bonds][i] - asphericity[None][i]) / asphericity[None].max() for bonds in BONDS]
        energies = [energy[bonds][i] / energy[None][i] - 1 for bonds in BONDS]
        shown = [f"{coarse:+.2%}, {section.within(fine, TOLERANCE)}" for coarse, fine in (shape, energies)]
        rows.append([ratio, f"{asphericity[None][i]:.3e}", shown[0], energy[None][i], shown[1]])
    lattices = f"Lattices of {BONDS[0]} and {BONDS[1]}"
    section.table(["k R²/D", "Asphericity", lattices, "Energy", lattices], rows)
    ends = {ratio: paths[None][RATIOS.index(ratio)].shapes[0].gather(section.comm) for ratio in (100, 10000)}

    def draw(figure: Figure) -> None:
        axes, *views = figure.subplots(1, 3, width_ratios=[2, 1, 1])
        axes.semilogx(RATIOS, 1e3 * asphericity[None], label="continuum")
        for bonds, marker in zip(BONDS, "ox", strict=True):
            axes.plot(RATIOS, 1e3 * asphericity[bonds], marker, fillstyle="none", label=f"{bonds} bonds on an edge")
        axes.set(xlabel="k R²/D", ylabel="1000 × asphericity", xticks=[10, 100, 1000, 10000])
        axes.xaxis.set_major_formatter("{x:g}")
        axes.legend()
        for view, (ratio, shape) in zip(views, ends.items(), strict=True):
            draw_shape(view, shape, f"k R²/D = {ratio}", elevation=15)

    section.picture("Asphericity against k R²/D, with a round and a faceted shell", draw, (11, 3.8))
