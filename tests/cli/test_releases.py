"""What a release has stored keeps opening.

tests/releases/VERSION.tar.xz holds result folders as that version wrote them, and is never made
again. To add the current version's:

    PYTHONPATH=tests/support /usr/bin/python3 tests/cli/test_releases.py
"""

import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pytest
import yaml

import program
import small_blast

RELEASES = program.ROOT / "tests" / "releases"
MODES = ("sharp", "strong")


def stored_case(mode):
    """It has every kind of state: bonds, damage, a support, a load, a rigid body and contact."""
    case = yaml.safe_load(small_blast.CASE)
    case["solids"]["block"].update(
        spacing=0.0075, supports=[{"box": {"from": [0.09, 0.05], "to": [0.12, 0.0575]}}],
        loads=[{"pressure": [[0, 0], [1e-4, 1e5]]}])
    case["solids"]["weight"] = {"material": "soft", "motion": "rigid", "spacing": 0.005,
                                "box": {"from": [0.1205, 0.07], "to": [0.14, 0.09]},
                                "velocity": [-10, 0]}
    return {**case, "end_time": 1e-4, "coupling": {"mode": mode}, "output": {"frames": 1}}


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("release", sorted(path.name for path in RELEASES.glob("*.tar.xz")))
def test_a_stored_run_reports_and_goes_on(periblast, tmp_path, release, mode):
    with tarfile.open(RELEASES / release) as archive:
        archive.extractall(tmp_path)
    folder, case = tmp_path / mode, tmp_path / f"{mode}.yaml"
    stored = program.read_table(folder / "history.csv")
    periblast("report", folder)
    assert "A small blast" in (folder / "report.html").read_text(encoding="utf-8")

    later = ("--set", f"end_time={1.1 * stored['time'][-1]}")
    resumed = program.run_case(case, folder, "--resume", *later)
    fresh = program.run_case(folder / "case.yaml", tmp_path / "fresh")
    assert "no checkpoint" not in resumed.stderr
    assert resumed.summary["air"]["steps"] > len(stored["time"])
    for column, values in stored.items():
        assert np.array_equal(resumed.history[column][:len(values)], values)
    for column in ("air.energy", "gauge.pressure", "block.internal_energy", "block.damage",
                   "weight.displacement_x"):
        assert resumed.history[column][-1] == pytest.approx(fresh.history[column][-1], rel=0.05)


def test_this_version_is_stored(periblast):
    version = periblast("--version").stdout.split()[1]
    assert (RELEASES / f"{version}.tar.xz").exists()


def without_owner(member):
    member.uid = member.gid = member.mtime = 0
    member.uname = member.gname = ""
    return None if Path(member.name).name in ("report.html", ".lock") else member


def store_this_version():
    version = program.call("--version").stdout.split()[1]
    with tempfile.TemporaryDirectory() as scratch, \
            tarfile.open(RELEASES / f"{version}.tar.xz", "x:xz") as archive:
        for mode in MODES:
            program.write_case(stored_case(mode), Path(scratch) / f"{mode}.yaml")
            program.call("run", f"{mode}.yaml", "-o", mode, cwd=scratch)
            for name in (f"{mode}.yaml", mode):
                archive.add(Path(scratch) / name, name, filter=without_owner)


if __name__ == "__main__":
    store_this_version()
