"""Cases that several ranks must really share, and how two runs of one differ.

`split_cases.py SEED` prints a case.
"""

import sys

import h5py
import numpy as np
import yaml

from random_cases import random_case


def split_case(seed):
    """A random case with four tiles of air, whose cuts run near the middle, and finer solids."""
    case = random_case(seed)
    air = case["air"]
    dimension = len(air["cells"])
    air["cells"] = [64, 44] if dimension == 2 else [12, 20, 33]
    air.pop("grading", None)
    for solid in case["solids"].values():
        solid["spacing"] /= 2 if dimension == 2 else 1.9
    case["end_time"] *= 0.5 if dimension == 2 else 0.2
    size = air["box"]["to"][0]
    case["lines"] = {"diagonal": {"from": [0] * dimension, "to": [size] * dimension, "points": 23}}
    return case


def bond_states(results):
    """What is left of every bond, from the checkpoint."""
    with h5py.File(results.folder / "checkpoint.h5") as file:
        return {name: group["bond_integrity"][:] for name, group in file.items()
                if isinstance(group, h5py.Group) and "bond_integrity" in group}


def difference(alone, shared):
    """How a run on several ranks differs from that of one process; None if no bit does."""
    if shared.status != alone.status:
        return f"exit status {shared.status}: {shared.stderr.strip().splitlines()[-1:]}"
    for column, values in alone.history.items():
        other = shared.history[column]
        rows = min(len(values), len(other))
        differing = np.flatnonzero(values[:rows] != other[:rows])
        if len(differing) > 0:
            return f"{column} differs from row {differing[0]} on"
    if len(alone.history["time"]) != len(shared.history["time"]):
        return "the history has another length"
    for line in (alone.folder / "lines").glob("*.csv"):
        first, second = alone.line(line.stem), shared.line(line.stem)
        if not all(np.array_equal(first[name], second[name]) for name in first):
            return f"the line {line.stem} differs"
    if alone.status == 0:
        first, second = bond_states(alone), bond_states(shared)
        if not all(np.array_equal(first[name], second[name]) for name in first):
            return "other bonds have broken"
    return None


if __name__ == "__main__":
    print(yaml.safe_dump(split_case(int(sys.argv[1])), sort_keys=False, default_flow_style=None))
