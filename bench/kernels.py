"""The air's and the solid's kernels: with and without vectors, by size, and on the roofline."""

import platform
from dataclasses import dataclass, field
from statistics import median

import operations
import roofline
from sitting import Record, Sitting, print_table, ratios, spread

ITEMS = {"bench_air": "cells", "bench_solid": "bonds"}
STEP_FUNCTIONS = {"bench_air": "pb_air_step", "bench_solid": "specimen_step"}
SCALAR_STEPS = "4"  # these are slow, so they are few, and only at a workload's first size


@dataclass
class Workload:
    program: str
    record: Record
    smaller: "Workload | None"  # the same work at a tenth of the size
    vector: list[float] = field(default_factory=list)  # ns per item and step
    scalar: list[float] = field(default_factory=list)

    @property
    def name(self) -> str:
        return f"{self.record['name'].removesuffix('_2d')}, {self.record['dimension']}D"

    def row(self) -> list[str]:
        start = [self.name, f"{self.record['items']:,} {ITEMS[self.program]}", spread(self.vector)]
        if self.smaller:
            return [*start, "", "", spread(ratios(self.vector, self.smaller.vector))]
        return [*start, spread(self.scalar), spread(ratios(self.scalar, self.vector)), ""]


def time_program(sitting: Sitting, program: str) -> list[Workload]:
    workloads: dict[tuple[str, int], Workload] = {}
    for _ in range(sitting.repeats):
        for record in sitting.records(program):
            name = record["name"]
            first = next((work for key, work in workloads.items() if key[0] == name), None)
            work = workloads.setdefault((name, record["items"]), Workload(program, record, first))
            work.vector.append(record["ns_per_item_step"])
            if not work.smaller:
                scalar = sitting.records(f"scalar/{program}", "--steps", SCALAR_STEPS, name)[0]
                work.scalar.append(scalar["ns_per_item_step"])
    return list(workloads.values())


def place(sitting: Sitting, workload: Workload) -> roofline.Kernel:
    record = workload.record
    total = operations.count(sitting.build / workload.program,
                             [*sitting.size, "--steps", "1", record["name"]],
                             STEP_FUNCTIONS[workload.program], sitting.scratch)
    return roofline.Kernel(workload.name, total / record["items"], record["bytes_per_item_step"],
                           median(workload.vector))


def measure(sitting: Sitting) -> None:
    workloads = [workload for program in ITEMS for workload in time_program(sitting, program)]
    print_table("Kernels: CPU time per item and step, on one core",
                ["Work", "Size", "ns", "ns without vectors", "Speed-up", "Cost over smaller size"],
                [workload.row() for workload in workloads])

    if platform.machine() != "x86_64":
        print("\nThere is no roofline: only the operations of x86-64 can be counted.")
        return
    machine = sitting.records("bench_machine")[0]
    core = roofline.Core(machine["flops_per_second"] / 1e9, machine["bytes_per_second"] / 1e9)
    kernels = [place(sitting, workload) for workload in workloads if not workload.smaller]
    roofline.tabulate(core, kernels)
    picture = sitting.build / "roofline.png"
    roofline.draw(core, kernels, picture)
    print(f"\n![The roofline]({picture})")
