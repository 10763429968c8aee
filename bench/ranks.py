"""Runs under MPI: their speed, their memory, and what their messages imply for a cluster."""

import math
from statistics import median

from sitting import ROOT, Record, Sitting, digits, print_table, ratios, spread

PLATE = ROOT / "examples" / "steel-plate.yaml"

# What the projection assumes of a cluster. None of it is measured.
RANKS_PER_NODE = 64
NODE_BANDWIDTH = 12.5e9  # bytes/s: 100 Gbit/s
LATENCY = 2e-6  # s, of a message and of each stage of a reduction
IMBALANCE = 1.2  # the largest block over an equal share
NEIGHBOURS = 26


def measure_speed(sitting: Sitting) -> None:
    arguments = ["--refine", "0.5", "--set", "end_time=20 us"] if sitting.quick else []
    one, two = sitting.alternate(lambda: sitting.run(PLATE, *arguments),
                                 lambda: sitting.run(PLATE, *arguments, ranks=2))
    alone, together = ([run.timing.wall for run in runs] for runs in (one, two))
    waiting = median(run.summary["per_rank"]["waiting_seconds"] / run.timing.wall for run in two)
    same = one[-1].table("history.csv") == two[-1].table("history.csv")
    print_table("Ranks: wall-clock time of steel-plate, with the launcher's",
                ["One process (s)", "Two ranks (s)", "Speed-up", "Waiting", "Answer"],
                [[spread(alone), spread(together), spread(ratios(alone, together)),
                  f"{100 * waiting:.0f} %", sitting.check(same, "the same history")]])


def measure_memory(sitting: Sitting) -> None:
    """Two steps, with the frames and the checkpoint."""
    refinement, end_time = ("0.5", "1 us") if sitting.quick else ("3", "0.3 us")
    arguments = ["--refine", refinement, "--set", f"end_time={end_time}"]
    one, four = sitting.run(PLATE, *arguments), sitting.run(PLATE, *arguments, ranks=4)
    largest = four.summary["per_rank"]["memory_bytes"]
    same = one.table("history.csv") == four.table("history.csv")
    print_table(f"Ranks: peak resident memory of steel-plate --refine {refinement}",
                ["Cells", "Nodes", "One process (GB)", "Largest of four ranks (GB)", "Share",
                 "Answer"],
                [[str(one.summary["air"]["cells"]), str(one.summary["solids"]["plate"]["nodes"]),
                  digits(one.timing.memory / 1e9), digits(largest / 1e9),
                  f"{100 * largest / one.timing.memory:.0f} %",
                  sitting.check(same, "the same history")]])


def busy_air(side: int) -> Record:
    """Two cubes of cells side by side. Gravity keeps all of them at work."""
    return {"end_time": 20 * 4e-4 / side, "time_step": 4e-4 / side, "gravity": [0, 0, -9.81],
            "air": {"box": {"from": [0, 0, 0], "to": [1, 1, 2]}, "cells": [side, side, 2 * side],
                    "regions": [{"ball": {"center": [0.5, 0.5, 1], "radius": 0.2},
                                 "pressure": 2e5}]},
            "output": {"frames": 0}}


def project(sitting: Sitting) -> None:
    side = 24 if sitting.quick else 100
    summary = sitting.run(busy_air(side), ranks=2).summary
    steps, per_rank = summary["air"]["steps"], summary["per_rank"]
    cell_time = summary["seconds"]["air"] / steps / side**3
    face_bytes = per_rank["sent_bytes"] / steps / side**2
    messages, reductions = per_rank["messages"] / steps, per_rank["reductions"] / steps
    cell_memory = per_rank["memory_bytes"] / side**3
    print_table(f"Ranks: air alone, {side}³ cells on each of two ranks, per step",
                ["Time per cell (ns)", "Sent per cell of a cut (bytes)", "Messages per neighbour",
                 "Reductions", "Memory per cell (bytes)"],
                [[digits(value) for value in
                  (1e9 * cell_time, face_bytes, messages, reductions, cell_memory)]])
    rows = []
    for ranks in (256, 1024, 4096):
        cells = IMBALANCE * 1e9 / ranks
        sent = 6 * cells**(2 / 3) * face_bytes
        network = (sent * RANKS_PER_NODE / NODE_BANDWIDTH +
                   LATENCY * (NEIGHBOURS * messages + reductions * math.log2(ranks)))
        rows.append([str(ranks), *(digits(value) for value in (
            cells * cell_memory / 1e9, sent / 1e6, cells * cell_time, network,
            2000 * (cells * cell_time + network) / 60))])
    print_table("Ranks: a PROJECTION from that to 10⁹ cells, not a measurement",
                ["Ranks", "GB per rank", "MB sent per step", "Computing (s per step)",
                 "Network (s per step)", "2000 steps (min)"], rows)


def measure(sitting: Sitting) -> None:
    measure_speed(sitting)
    measure_memory(sitting)
    project(sitting)
