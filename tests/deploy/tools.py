"""The checkers of systemd and Compose, neither of which needs its daemon."""

import shutil
import subprocess
from pathlib import Path

from tests.peers import debian

ROOT = Path(__file__).parents[2]


def systemd_analyze(*arguments):
    """Its status, and its complaints. It reports an unknown key with a status of 0."""
    program, environment = debian.program("systemd-analyze", "systemd"), debian.environment()
    environment["LD_LIBRARY_PATH"] += "".join(f":{path}" for path in debian.ROOT.glob("usr/lib/*/systemd"))
    if program.startswith(str(debian.ROOT)):
        environment["SYSTEMD_UNIT_PATH"] = f"{debian.ROOT}/lib/systemd/system:{debian.ROOT}/usr/lib/systemd/system:"
    done = subprocess.run([program, *arguments], env=environment, capture_output=True, text=True, timeout=120)
    return done.returncode, "\n".join(line for line in done.stderr.splitlines() if "slurrywatch" in line)


def compose_config(folder, *options):
    """With Docker's own Compose if there is one, and else with Debian's."""
    command, environment = [shutil.which("docker"), "compose"], None
    if not command[0] or subprocess.run([*command, "version"], capture_output=True).returncode:
        root = debian.unpack("docker-compose")
        python = next(path for path in (Path("/usr/bin/python3"), root / "usr/bin/python3") if path.exists())
        command = [python, root / "usr/bin/docker-compose"]
        environment = debian.environment() | {"PYTHONPATH": str(root / "usr/lib/python3/dist-packages")}
    command += ["-f", "compose.yaml", *options, "config"]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=120)
