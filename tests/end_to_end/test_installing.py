import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_demo_runs_from_a_built_wheel_in_any_folder(tmp_path):
    """The wheel goes into a folder of its own; only its dependencies come from this environment."""
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", tmp_path, ROOT], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    subprocess.run([*pip, "install", "--no-deps", "--no-index", "--target", tmp_path / "site", wheel], check=True)
    done = subprocess.run(
        [sys.executable, "-S", "-m", "slurrywatch", "demo", "--duration", "8 s"],
        env={**os.environ, "PYTHONPATH": f"{tmp_path / 'site'}:{sysconfig.get_path('purelib')}"},
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
    assert "Local page: http://127.0.0.1:" in done.stdout
    now = dict(re.findall(r"^ +(P-\d+) .*(Running|Stopped)", done.stdout, re.MULTILINE))
    assert [now["P-101"], now["P-201"]] == ["Running", "Running"], done.stdout
    assert {now["P-102"], now["P-103"]} == {"Running", "Stopped"}, done.stdout  # Duty and standby.
