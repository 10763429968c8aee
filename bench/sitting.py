"""What the parts of the benchmark share: timed processes, spreads and tables."""

import csv
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[1]
Record = dict[str, Any]
First = TypeVar("First")
Second = TypeVar("Second")


@dataclass(frozen=True)
class Timing:
    cpu: float  # s, user and system, over all threads
    wall: float  # s
    output: str
    memory: float  # bytes: the peak of the process, or of its largest child


@dataclass(frozen=True)
class Run:
    timing: Timing
    folder: Path
    summary: Record

    def table(self, name: str) -> dict[str, list[float]]:
        with open(self.folder / name, newline="", encoding="utf-8") as file:
            names, *rows = csv.reader(file)
        return {name: [float(row[i]) for row in rows] for i, name in enumerate(names)}


def timed(*command: object, cwd: Path | None = None,
          env: Mapping[str, str] | None = None) -> Timing:
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.monotonic()
        process = subprocess.Popen(words, cwd=cwd, stdout=output, stderr=errors,
                                   env={**os.environ, "OMP_NUM_THREADS": "1", **(env or {})})
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.monotonic() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        text = output.read()
        if process.returncode != 0:
            raise RuntimeError(f"{' '.join(words)} ended with {process.returncode}:\n"
                               f"{text[-2000:]}{errors.read()[-2000:]}")
    return Timing(usage.ru_utime + usage.ru_stime, wall, text, 1024 * usage.ru_maxrss)


def launcher(ranks: int) -> list[str]:
    """Open MPI on this machine alone: shared memory, and the loopback interface."""
    if ranks == 1:
        return []
    return ["mpirun", "--oversubscribe", *["--allow-run-as-root"] * (os.geteuid() == 0),
            "--mca", "pml", "ob1", "--mca", "btl", "self,vader",
            "--mca", "oob_tcp_if_include", "lo", "-np", str(ranks)]


@dataclass
class Sitting:
    """One run of the benchmark. Times compare only within it."""
    build: Path
    scratch: Path
    repeats: int
    quick: bool
    wrong_answers: list[str] = field(default_factory=list)

    @property
    def size(self) -> list[str]:
        """The arguments by which a C benchmark takes this sitting's size."""
        return ["--quick"] if self.quick else []

    def alternate(self, first: Callable[[], First],
                  second: Callable[[], Second]) -> tuple[list[First], list[Second]]:
        """Takes turns, so that a drift in the machine's speed falls on both alike."""
        pairs = [(first(), second()) for _ in range(self.repeats)]
        return [pair[0] for pair in pairs], [pair[1] for pair in pairs]

    def run(self, case: Path | Record, *arguments: object, threads: int = 1,
            ranks: int = 1) -> Run:
        """The folder lasts until the next run on as many threads and ranks."""
        if not isinstance(case, Path):
            (self.scratch / "case.json").write_text(json.dumps(case))
            case = self.scratch / "case.json"
        folder = self.scratch / f"results-{threads}-{ranks}"
        timing = timed(*launcher(ranks), self.build / "periblast", "run", case, "-o", folder,
                       "--force", "--quiet", "--threads", threads, *arguments)
        return Run(timing, folder, json.loads((folder / "summary.json").read_text()))

    def records(self, program: str, *arguments: str) -> list[Record]:
        """The JSON lines that one of the C benchmarks prints."""
        output = timed(self.build / program, *self.size, *arguments).output
        return [json.loads(line) for line in output.splitlines()]

    def check(self, holds: bool, statement: str) -> str:
        """A faster wrong answer does not count, and fails the benchmark."""
        if not holds:
            self.wrong_answers.append(statement)
        return statement if holds else f"WRONG: {statement}"


def digits(value: float) -> str:
    return f"{value:.0f}" if value >= 999.5 else f"{value:.3g}"


def spread(values: Sequence[float]) -> str:
    """The median, with the least and the greatest."""
    median = digits(statistics.median(values))
    return f"{median} ({digits(min(values))} to {digits(max(values))})" if values[1:] else median


def ratios(numerators: Sequence[float], denominators: Sequence[float]) -> list[float]:
    return [top / bottom for top, bottom in zip(numerators, denominators, strict=True)]


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """In Markdown, with the columns aligned."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    print(f"\n## {title}\n")
    for row in (header, ["-" * width for width in widths], *rows):
        print("| " + " | ".join(map(str.ljust, row, widths)) + " |", flush=True)
