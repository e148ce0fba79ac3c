import re
import subprocess
import sys

from pytest import approx

from benchmarks.validation.references import ROOT


def test_the_demo_finds_the_known_buckling_suction_and_its_six_folds(tmp_path):
    command = [sys.executable, ROOT / "demos" / "critical_suction.py", "--D", "0.001", "--mesh-size", "0.16"]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    ((suction, folds),) = re.findall(r"critical suction (\S+) +folds (\d+)", output)
    assert float(suction) == approx(0.0753, rel=0.03)
    assert folds == "6"
    assert (tmp_path / "critical_suction.png").read_bytes().startswith(b"\x89PNG")
