import math
import re
import subprocess
import sys
from pathlib import Path

from pytest import approx


def test_the_pulled_sheet_narrows_until_its_slanted_bonds_are_slack(tmp_path):
    demo = Path(__file__).parents[2] / "demos" / "own_form.py"
    output = subprocess.run([sys.executable, demo], cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    found = {name: float(value) for name, value in re.findall(r"(\w+) +([\d.]+), exact", output)}
    assert found == approx({"width": math.sqrt(7 / 12), "energy": 0.25 / math.sqrt(3)}, rel=1e-7)
