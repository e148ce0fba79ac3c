"""A harmonic network under pressure, where there are closed forms: a sphere, and a clamped circular plate."""

import math

import numpy as np

import shellmodel as sm
from benchmarks.validation.section import Section

TOLERANCE = 0.005
K, D = 1.0, 0.01
NETWORK = sm.Network(sm.Harmonic(K), D=D)


def sphere_errors(mesh_size: float) -> dict[str, float]:
    """Of radius 1, by arc length over the largest pressure, which it bears at twice its size."""
    problem = sm.Problem(
        sm.sphere(1.0), NETWORK, sm.Pressure(), [K], mesh_size=mesh_size, method="arc_length", max_steps=35
    )
    path = sm.simulate(problem)
    stretch = np.cbrt(3 * path["volume"] / (4 * math.pi))
    pressure = 2 * math.sqrt(3) * K * (stretch - 1) / stretch**2
    energy = 4 * math.pi * (math.sqrt(3) * K * (stretch - 1) ** 2 + D / math.sqrt(3))
    largest = math.sqrt(3) * K / 2
    limit = next((point.load for point in path.critical if point.kind == "limit_point"), math.nan)
    return {
        "Sphere: worst pressure, over the largest": np.abs(path["load"] - pressure).max() / largest,
        "Sphere: worst energy": np.abs(path["energy"] / energy - 1).max(),
        "Sphere: limit pressure": abs(limit / largest - 1),
    }


def plate_errors(mesh_size: float) -> dict[str, float]:
    """Of radius 1, at a pressure too small to stretch it."""
    pressure, kappa = 1e-3 * D, math.sqrt(3) / 2 * D
    problem = sm.Problem(
        sm.disc(1.0),
        NETWORK,
        sm.Pressure(),
        [pressure],
        supports=[sm.Support("rim", "clamped")],
        probes={"centre": (0, 0, 0)},
        mesh_size=mesh_size,
    )
    (row,) = sm.simulate(problem).rows
    deflection = pressure / (64 * kappa)
    return {
        "Plate: deflection of the centre": abs(row["centre_z"] / deflection - 1),
        "Plate: energy": abs(row["energy"] / (pressure * math.pi * deflection / 6) - 1),
    }


def study(section: Section) -> None:
    rows = []
    for errors, size in ((sphere_errors, 0.2), (plate_errors, 0.05)):
        coarse, fine = errors(2 * size), errors(size)
        rows += [[name, size, section.within(fine[name], TOLERANCE, ".1e"), f"{coarse[name]:.1e}"] for name in fine]
    section.table(["Quantity", "Mesh size", "Relative error", "At twice the mesh size"], rows)
