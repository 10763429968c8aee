"""Solids give the same bits on any number of ranks.

Ranks own only a few tiles each, so cracks and contacts lie across their borders.
"""

import shutil

import h5py
import numpy as np
import pytest

MATERIALS = """\
output: {frames: 0}
materials:
  steel: {density: 8000, youngs_modulus: 200 GPa, poisson_ratio: 0.3, yield_stress: 400 MPa}
  glass:
    {density: 2500, youngs_modulus: 70 GPa, poisson_ratio: 0.22,
     failure: {principal_stress: 100 MPa}}
"""

# A guided rigid ball shatters a loaded beam that lies on a fixed block and a held pad.
SHATTER = MATERIALS + """\
end_time: 16 us
gravity: [0, -1e6]
walls: {y_min: -6 mm}
contact: {friction: 0.3, wall_friction: 0.2}
solids:
  beam:
    material: glass
    box: {from: [0, 0], to: [110 mm, 12 mm]}
    spacing: 1 mm
    velocity: [5, -20]
    cracks: [{from: [43 mm, -1], to: [43 mm, 7 mm]}]
    loads: [{box: {from: [0, 12 mm], to: [1, 1]}, pressure: 20 MPa}]
  ball:
    material: steel
    motion: rigid
    ball: {center: [45 mm, 24 mm], radius: 12 mm}
    spacing: 0.8 mm
    velocity: [0, -150]
    supports: [{name: guide, ball: {center: [45 mm, 28 mm], radius: 0.7 mm}, velocity: [20, free]}]
  block: {material: steel, motion: fixed, box: {from: [0, -6 mm], to: [30 mm, 0]}, spacing: 0.7 mm}
  pad:
    material: steel
    box: {from: [35 mm, -6 mm], to: [110 mm, 0]}
    spacing: 0.8 mm
    parts: [{material: glass, box: {from: [90 mm, -1], to: [1, 1]}}]
    supports: [{name: top, box: {from: [50 mm, -1 mm], to: [1, 1]}, velocity: [3, free]}]
probes:
  border: {solid: beam, point: [43 mm, 9 mm]}
  rim: {solid: ball, point: [45 mm, 13 mm]}
"""

# A half of a steel bar hits a glass slab at an angle.
IMPACT = MATERIALS + """\
end_time: 2.4 us
symmetry: {y_min: 0}
walls: {z_min: 0}
contact: {friction: 0.2, wall_friction: 0.4}
solids:
  slab:
    material: glass
    box: {from: [0, 0, 0], to: [30 mm, 12 mm, 4 mm]}
    spacing: 1 mm
    formulation: {order: 1}
    cracks: [{points: [[11 mm, -1, -1], [11 mm, 5 mm, -1], [11 mm, 5 mm, 1], [11 mm, -1, 1]]}]
    loads: [{box: {from: [-1, -1, 4 mm], to: [1, 1, 1]}, pressure: 30 MPa}]
    supports: [{name: edge, box: {from: [-1, 11 mm, -1], to: [1, 1, 1]}}]
  bar:
    material: steel
    box: {from: [3 mm, 0, 4 mm], to: [27 mm, 6 mm, 8 mm]}
    spacing: 0.9 mm
    formulation: {order: 1}
    velocity: [40, 0, -200]
  hammer:
    material: steel
    motion: rigid
    ball: {center: [14 mm, 7 mm, 13 mm], radius: 5.2 mm}
    spacing: 0.9 mm
    velocity: [0, -30, -400]
probes:
  middle: {solid: slab, point: [11 mm, 6 mm, 2 mm]}
"""

# The paper's formulation, in a solid of two tiles, and one of a single tile.
FEW_TILES = MATERIALS + """\
end_time: 8 us
symmetry: {x_min: 0}
solids:
  plate:
    material: glass
    box: {from: [0, 0], to: [30 mm, 12 mm]}
    spacing: 1 mm
    formulation: {bond_gradient: mean}
    supports: [{name: grip, box: {from: [28 mm, -1], to: [1, 1]}, velocity: [30, 0]}]
  pellet:
    material: steel
    ball: {center: [20 mm, 15 mm], radius: 3 mm}
    spacing: 1 mm
    velocity: [0, -80]
"""

# The only kind of solid that needs air. It has no bonds, and its nodes fail.
BACKGROUND = """\
end_time: 45 us
output: {frames: 0}
coupling: {mode: strong}
air:
  box: {from: [0, 0], to: [0.2, 0.16]}
  cells: [40, 32]
  regions:
    - ball: {center: [0.055, 0.08], radius: 30 mm}
      pressure: 20 MPa
      temperature: 1400 K
materials:
  soft:
    {density: 2000, youngs_modulus: 1 GPa, poisson_ratio: 0.3, yield_stress: 1 MPa,
     failure: {plastic_strain: [0.005, 0.02]}}
solids:
  block:
    material: soft
    box: {from: [0.09, 0.05], to: [0.12, 0.11]}
    spacing: 1.4 mm
    formulation: {kind: background}
probes:
  corner: {solid: block, point: [0.09, 0.05]}
"""


def bond_integrity(results):
    with h5py.File(results.folder / "checkpoint.h5") as file:
        return np.concatenate([file[name]["bond_integrity"][:] for name in sorted(file)
                               if name.startswith("body_")])


def assert_same_bits(found, expected):
    assert (found.folder / "history.csv").read_bytes() == (
        expected.folder / "history.csv").read_bytes()
    assert np.array_equal(bond_integrity(found), bond_integrity(expected))
    for name, solid in expected.summary["solids"].items():
        for key in ("nodes", "bonds", "first_damage_point", "fragments", "peak_displacement"):
            assert found.summary["solids"][name][key] == solid[key]


@pytest.mark.heavy
@pytest.mark.parametrize("case, layouts", [
    pytest.param(SHATTER, [(2, 2), (3, 1), (4, 1)], id="2d"),
    pytest.param(IMPACT, [(2, 1), (3, 1), (4, 1)], id="3d"),
    pytest.param(FEW_TILES, [(4, 1)], id="few_tiles"),
])
def test_ranks_change_no_bit(run, case, layouts):
    alone = run(case)
    assert max(solid["fragments"] for solid in alone.summary["solids"].values()) > 2
    assert alone.summary["energy_error"] < 0.01
    for ranks, threads in layouts:
        assert_same_bits(run(case, "--threads", threads, ranks=ranks), alone)


@pytest.mark.parametrize("case, pause", [(SHATTER, "9 us"), (IMPACT, "1.3 us")], ids=["2d", "3d"])
def test_a_checkpoint_of_four_ranks_resumes_on_one_and_on_three(run, tmp_path, case, pause):
    run(case, "--set", f"end_time={pause}", folder="alone")
    alone = run(case, "--resume", folder="alone")
    run(case, "--set", f"end_time={pause}", folder="one", ranks=4)
    shutil.copytree(tmp_path / "one", tmp_path / "three")
    assert_same_bits(run(case, "--resume", folder="one"), alone)
    assert_same_bits(run(case, "--resume", folder="three", ranks=3), alone)


def test_a_background_solid_fails_alike(run):
    alone, shared = run(BACKGROUND), run(BACKGROUND, ranks=2)
    assert alone.summary["solids"]["block"]["damage"] > 0.1
    assert (shared.folder / "history.csv").read_bytes() == (
        alone.folder / "history.csv").read_bytes()


def test_a_fault_has_the_same_place_on_any_number_of_ranks(run):
    crushed = MATERIALS + """\
end_time: 10 us
solids:
  bar:
    material: steel
    box: {from: [0, 0], to: [80 mm, 12 mm]}
    spacing: 1 mm
    loads: [{box: {from: [40 mm, 12 mm], to: [1, 1]}, pressure: 1e15}]
"""
    message = run(crushed, status=1).summary["message"]
    assert "solid 'bar'" in message
    assert run(crushed, status=1, ranks=3).summary["message"] == message
