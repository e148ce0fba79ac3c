"""A red cell in optical tweezers: against the measurements of Mills et al. (2004), and from another code's mesh."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

import shellmodel as sm
from benchmarks.validation.references import bundled, published, reference
from benchmarks.validation.section import Section

TOLERANCE = 0.03
MICRON, PICONEWTON = 1e-6, 1e-12
DIRECTIONS = ("axial", "transverse")


def stretch(*overrides: str) -> tuple[sm.Path, sm.Path]:
    """The built-in shape, and that of the mesh file."""
    problem = bundled("red_cell_tweezers", *overrides).problem
    imported = sm.read_surface(reference("data/meshes/corpuscles_rbc498.ply"), scale=MICRON)
    return sm.simulate(problem), sm.simulate(replace(problem, surface=imported))


def study(section: Section) -> None:
    measured = published("data/cells/tweezers_mills2004.csv")
    built_in, imported = stretch()
    forces, rows = built_in["load"] / PICONEWTON, []
    for direction in DIRECTIONS:
        ours, theirs = (path[f"{direction}_diameter"] / MICRON for path in (built_in, imported))
        at_measured = np.interp(measured["force_pN"], forces, ours)
        beyond = np.maximum(
            at_measured - measured[f"{direction}_high_um"], measured[f"{direction}_low_um"] - at_measured
        )
        rms = np.sqrt(np.mean((at_measured - measured[f"{direction}_um"]) ** 2))
        inside = f"{np.sum(beyond <= 0)} of {len(beyond)}"
        worst = section.within(max(theirs / ours - 1, key=abs), TOLERANCE)
        rows.append([direction, f"{rms:.2f}", inside, f"{max(beyond.max(), 0):.2f}", worst])
    header = ["Diameter", "RMS from the measured (µm)", "Within the error bars", "Furthest outside (µm)"]
    section.table([*header, "Mesh file against built-in, at worst"], rows)

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        for direction in DIRECTIONS:
            mean, low, high = (measured[f"{direction}{part}_um"] for part in ("", "_low", "_high"))
            bars = axes.errorbar(measured["force_pN"], mean, [mean - low, high - mean], fmt="o", color="grey")
            (line,) = axes.plot(forces, built_in[f"{direction}_diameter"] / MICRON, color="C0")
            (dashes,) = axes.plot(forces, imported[f"{direction}_diameter"] / MICRON, "--", color="C1")
        axes.set(xlabel="force (pN)", ylabel="axial and transverse diameter (µm)")
        axes.legend([bars, line, dashes], ["Mills et al. (2004)", "built-in shape", "corpuscles_rbc498.ply"])

    section.picture("Diameters against force, over the measurements", draw, (6.5, 4.6))
