"""The whole cell of red_cell_aspiration, taken on until it folds, and until a fold closes."""

from matplotlib.figure import Figure

import shellmodel as sm
from benchmarks.validation.references import bundled
from benchmarks.validation.section import Section
from benchmarks.validation.views import draw_shape

MICRON = 1e-6
SUCTIONS = (35, 40, 45, 60, 70, 80)


def study(section: Section) -> None:
    values = ", ".join(f'"{suction} Pa"' for suction in SUCTIONS)
    problem = bundled("red_cell_aspiration", f"loading.values=[{values}]").problem
    try:
        path = sm.simulate(problem)
    except sm.SolverStopped as stop:
        assert stop.path is not None
        path = stop.path
    section.table(
        ["Critical suction (Pa)", "Kind", "Modes", "Snaps"],
        [[f"{point.load:.2f}", point.kind, point.modes, "yes" if point.snaps else "no"] for point in path.critical],
    )
    rows = []
    for row in path.rows:
        lengths = (f"{row[name] / MICRON:.3f}" for name in ("tongue_length", "fold_amplitude"))
        modes = row["unstable_modes"]
        rows.append([row["load"], *lengths, row["folds"], section.expect(modes == 0, modes)])
    closes = "pass through itself" in (path.reason or "")
    rows += [[suction, section.expect(closes, "a fold closes"), "", "", ""] for suction in SUCTIONS[len(path) :][:1]]
    section.table(["Suction (Pa)", "Tongue (µm)", "Fold amplitude (µm)", "Folds", "Unstable modes"], rows)
    onset = next(point for point in path.critical if point.kind == "bifurcation")
    pipette = problem.loading
    assert onset.shape is not None and isinstance(pipette, sm.Pipette)
    before, after = onset.shape.gather(section.comm), path.shapes[-1].gather(section.comm)

    def draw(figure: Figure) -> None:
        left, right = figure.subplots(1, 2)
        draw_shape(left, before, f"The mode at {onset.load:.1f} Pa", elevation=40, mode="mode_1", pipette=pipette)
        draw_shape(right, after, f"The cell at {path.rows[-1]['load']:g} Pa", elevation=40, pipette=pipette)

    section.picture("The buckling mode and the folded cell", draw, (10, 4.2))
