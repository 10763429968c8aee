"""A coupled case that runs in a moment, and ways to compare the folders that it leaves."""

import json
import time

CASE = """\
title: A small blast
end_time: 150 us
air:
  box: {from: [0, 0], to: [0.2, 0.16]}
  cells: [20, 16]
  pressure: 0.1 MPa
  temperature: 290 K
  regions:
    - ball: {center: [0.04, 0.08], radius: 30 mm}
      pressure: 5 MPa
      temperature: 1400 K
materials:
  soft:
    density: 2000
    youngs_modulus: 1 GPa
    poisson_ratio: 0.3
    yield_stress: 1 MPa
    failure: {plastic_strain: [0.0005, 0.002]}
solids:
  block:
    material: soft
    box: {from: [0.09, 0.05], to: [0.12, 0.11]}
    spacing: 5 mm
probes:
  gauge: {point: [0.06, 0.13]}
  corner: {solid: block, point: [0.09, 0.05]}
lines:
  axis: {from: [0, 0.02], to: [0.2, 0.02], points: 11}
output: {frames: 4}
"""

EVERY_STEP = ("--set", "output.checkpoint_every=1e-9")
ONE_STEP = ("--max-wall-time", "1e-9")
ENDLESS = ("--set", "end_time=10 s", "--set", "output.frames=0")


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes()
            for path in sorted(folder.rglob("*")) if path.is_file()}


def outcome(folder):
    """Everything in a result folder that does not depend on the clock."""
    files = contents(folder)
    for name in ("checkpoint.h5", "report.html", "case.yaml"):
        files.pop(name, None)
    files["summary.json"] = json.loads(files["summary.json"])
    for key in ("seconds", "threads"):
        del files["summary.json"][key]
    return files


def assert_same_outcome(folder, expected_folder):
    found, expected = outcome(folder), outcome(expected_folder)
    assert sorted(found) == sorted(expected)
    assert found["summary.json"] == expected["summary.json"]
    assert [name for name in expected if found[name] != expected[name]] == []


def wait_for(condition, process):
    """Whether the condition came true before the process ended."""
    deadline = time.monotonic() + 120
    while not condition():
        if process.poll() is not None:
            return False
        assert time.monotonic() < deadline
        time.sleep(1e-4)
    return True
