"""Builds the one file that installs or upgrades slurrywatch on a box with no network.

Example: python deploy/build_bundle.py --arch arm64 --python 3.11 --python 3.13
"""

import argparse
import hashlib
import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from email import message_from_bytes
from email.message import Message
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
MACHINES = {"x86-64": "x86_64", "arm64": "aarch64"}
GLIBC_MINOR = 28
# The usual polars runtime needs AVX2, which Atoms and many Celerons lack. It prefers this one when both are there.
EXTRA_PACKAGES = {"x86_64": ["polars[rtcompat]"], "aarch64": []}
CARRIED = (
    "docs/*.md",
    "docs/*.png",
    "docs/*.svg",
    "examples/*.toml",
    "grafana/dashboards/*.json",
    "grafana/provisioning/*/*.yaml",
)
CARRIED_FOR_SERVERS = ("deploy/compose.yaml", "deploy/new-env", "deploy/add-reader", "deploy/datasource.yaml")

_PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


def build(arch: str, pythons: list[str], out: Path, cache: Path) -> Path:
    """Builds the bundle for one processor and some Pythons in the folder `out`, and gives its path."""
    machine = MACHINES[arch]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        wheels = folder / "wheels"
        _run(*_PIP, "wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", wheels, ROOT)
        (own,) = wheels.iterdir()
        for python in pythons:
            for wheel in _dependencies(own, machine, python, cache):
                shutil.copy(wheel, wheels)
        _copy_files(folder)
        (folder / "pythons").write_text(" ".join(pythons) + "\n")
        version = _metadata(own)["Version"]
        _write_manifest(folder, version, machine)
        return _pack(folder, out, f"slurrywatch-{version}-{arch}")


def _dependencies(own: Path, machine: str, python: str, cache: Path) -> list[Path]:
    """Gives the wheels that the product needs on the target, from the cache or else by fetching them.

    pip judges conditions such as `python_version < "3.12"` by this machine, so what it leaves out is added.
    """
    wanted = [*_needs(own, machine, python), *EXTRA_PACKAGES[machine], "pip"]
    key = hashlib.sha256(repr(wanted).encode() + (ROOT / "constraints.txt").read_bytes()).hexdigest()[:12]
    folder = cache / f"{machine}-{python}-{key}"
    if not (folder / "complete").exists():
        shutil.rmtree(folder, ignore_errors=True)
        while wanted:
            _download(wanted, machine, python, folder)
            wanted = missing(list(folder.glob("*.whl")), machine, python)
        (folder / "complete").touch()
    return sorted(folder.glob("*.whl"))


def missing(wheels: list[Path], machine: str, python: str) -> list[str]:
    """Lists what these wheels need on the target, and none of them gives."""
    have = {canonicalize_name(_metadata(wheel)["Name"]) for wheel in wheels}
    needs = {need for wheel in wheels for need in _needs(wheel, machine, python)}
    return sorted(need for need in needs if canonicalize_name(Requirement(need).name) not in have)


def _needs(wheel: Path, machine: str, python: str) -> list[str]:
    target = {"python_version": python, "python_full_version": f"{python}.0", "platform_machine": machine}
    target |= {"sys_platform": "linux", "platform_system": "Linux", "os_name": "posix", "extra": ""}
    needs = map(Requirement, _metadata(wheel).get_all("Requires-Dist", []))
    return [str(need).partition(";")[0] for need in needs if not need.marker or need.marker.evaluate(target)]


def _metadata(wheel: Path) -> Message:
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith(".dist-info/METADATA") and name.count("/") == 1)
        return message_from_bytes(archive.read(name))


def _download(wanted: list[str], machine: str, python: str, folder: Path) -> None:
    print(f"Fetching packages for Python {python} on {machine} ...", file=sys.stderr)
    platforms = [*(f"manylinux_2_{minor}" for minor in range(GLIBC_MINOR, 4, -1)), "manylinux2014"]
    target = [f"--platform={platform}_{machine}" for platform in platforms] + [f"--python-version={python}"]
    pins = f"--constraint={ROOT / 'constraints.txt'}"
    _run(*_PIP, "download", "--only-binary=:all:", *target, pins, "--dest", folder, *wanted)


def _copy_files(folder: Path) -> None:
    for path in (path for pattern in (*CARRIED, *CARRIED_FOR_SERVERS) for path in ROOT.glob(pattern)):
        copy = folder / path.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)
    for name in ("bundle/install", "bundle/installer.py", "bundle/launcher.py", "slurrywatch.service"):
        shutil.copy(ROOT / "deploy" / name, folder)


def _write_manifest(folder: Path, version: str, machine: str) -> None:
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    digests = {str(path.relative_to(folder)): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}
    manifest = {"version": version, "machine": machine, "glibc": [2, GLIBC_MINOR], "files": digests}
    packages = ["slurrywatch", *EXTRA_PACKAGES[machine]]
    (folder / "manifest.json").write_text(json.dumps(manifest | {"packages": packages}, indent=1))


def _pack(folder: Path, out: Path, name: str) -> Path:
    """Writes the folder as a tar file, not compressed, since wheels already are."""

    def owned_by_root(member: tarfile.TarInfo) -> tarfile.TarInfo:
        member.uid, member.gid, member.uname, member.gname = 0, 0, "root", "root"
        member.mode = 0o755 if member.mode & 0o100 else 0o644
        return member

    out.mkdir(parents=True, exist_ok=True)
    with tarfile.open(out / f"{name}.part", "w") as archive:
        archive.add(folder, name, filter=owned_by_root)
    return (out / f"{name}.part").replace(out / f"{name}.tar")


def _run(*command: str | Path) -> None:
    if subprocess.run(command, check=False).returncode:
        raise SystemExit("No bundle was built: pip failed, for the reason above.")


def main() -> None:
    """Builds a bundle as the command line asks, and prints its path."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--arch", choices=MACHINES, default="x86-64", help="the box's processor (default: x86-64)")
    parser.add_argument(
        "--python",
        action="append",
        choices=[f"3.{minor}" for minor in range(11, 15)],
        help="a Python that the box may have; can be repeated (default: 3.11, 3.12 and 3.13)",
    )
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder for the bundle (default: dist)")
    parser.add_argument("--cache", type=Path, default=ROOT / "build/wheels", help="keeps downloads between builds")
    options = parser.parse_args()
    try:
        print(build(options.arch, options.python or ["3.11", "3.12", "3.13"], options.out, options.cache))
    except OSError as error:
        raise SystemExit(f"No bundle was built: {error}") from None


if __name__ == "__main__":
    main()
