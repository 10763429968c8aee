"""The verification suite: cases with known answers, one row each, in rows/*.py.

    @row("A1", "Sod's shock tube", reference="The exact Riemann solution", source="...", quick=True)
    def sod(trial):
        '''The docstring describes the case, and goes into docs/verification.md.'''
        line = trial.run(case).line("axis")
        trial.at_most("Mean density error, 100 cells", error, 7e-3)
        trial.plot("x (m)", "Density (kg/m³)").plot(line["x"], line["density"], label="Periblast")

verify.py runs the rows.
"""

import inspect
import json
import math
from dataclasses import dataclass
from typing import Callable

import program

EXAMPLES = program.EXAMPLES
ROWS = {}
RUN_TIMEOUT = 4 * 3600  # s


@dataclass(frozen=True)
class Row:
    id: str
    title: str
    description: str
    reference: str
    source: str
    quick: bool
    function: Callable


@dataclass(frozen=True)
class Check:
    """One line of a row's table."""
    quantity: str
    reference: str
    result: str
    error: str
    tolerance: str
    passed: bool


def row(row_id, title, *, reference, source, quick=False):
    """Registers a row. A quick one takes under two seconds, and runs in `make test` too."""
    def register(function):
        if row_id in ROWS:
            raise ValueError(f"two rows have the id {row_id}")
        description = inspect.getdoc(function) or ""
        ROWS[row_id] = Row(row_id, title, description, reference, source, quick, function)
        return function
    return register


def show(value, unit="", digits=4):
    return "none" if value is None else f"{value:.{digits}g} {unit}".strip()


def number(value):
    """A missing result fails every comparison."""
    return math.nan if value is None else float(value)


class Runs:
    """Runs each case and driver once, however many rows ask for it."""

    def __init__(self, folder, threads):
        self.folder = folder
        self.threads = threads
        self.done = {}

    def once(self, key, action):
        key = repr(program.plain(key))
        if key not in self.done:
            self.done[key] = action()
        return self.done[key]

    def run(self, case, arguments, status, ranks):
        def action():
            name = f"run-{len(self.done)}"
            path = program.write_case(case, self.folder / f"{name}.yaml")
            threads = () if "--threads" in arguments else ("--threads", self.threads)
            return program.run_case(path, self.folder / name, "--force", *threads, *arguments,
                                    status=status, timeout=RUN_TIMEOUT, ranks=ranks)
        return self.once(("run", case, arguments, status, ranks), action)

    def driver(self, name, arguments):
        def action():
            return program.call(*arguments, program=program.BUILD / f"verify_{name}",
                                env={"OMP_NUM_THREADS": str(self.threads)}, cwd=self.folder,
                                timeout=RUN_TIMEOUT).stdout
        return self.once(("driver", name, arguments), action)


class Trial:
    """What a row works with. A failed check does not end the row, so that all of them are shown."""

    def __init__(self, runs):
        self.runs = runs
        self.folder = runs.folder  # for a row's own files; a case's paths start here
        self.checks = []
        self.notes = []
        self.figure = None

    def run(self, case, *arguments, status=0, ranks=1):
        """Runs a case (a dict, YAML text or a Path), and returns program.Results."""
        return self.runs.run(case, arguments, status, ranks)

    def driver(self, name, *arguments):
        """Runs drivers/NAME.c, and returns what it prints."""
        return self.runs.driver(name, arguments)

    def driver_json(self, name, *arguments):
        return json.loads(self.driver(name, *arguments))

    def close(self, quantity, result, reference, *, relative=None, absolute=None, unit=""):
        """The result is within a relative or an absolute tolerance of the reference."""
        if (relative is None) == (absolute is None):
            raise ValueError("give either a relative or an absolute tolerance")
        error = number(result) - reference
        if relative is None:
            tolerance, scale, error_unit = absolute, 1, unit
        else:
            error /= abs(reference)
            tolerance = relative
            scale, error_unit = (100, "%") if relative >= 1e-4 else (1, "")
        self.checks.append(Check(quantity, show(reference, unit), show(result, unit),
                                 show(scale * error, error_unit, 2),
                                 "± " + show(scale * tolerance, error_unit),
                                 abs(error) <= tolerance))

    def at_most(self, quantity, result, limit, *, reference=None, unit=""):
        self._bound(quantity, result, reference, unit, "≤ " + show(limit, unit),
                    number(result) <= limit)

    def at_least(self, quantity, result, limit, *, reference=None, unit=""):
        self._bound(quantity, result, reference, unit, "≥ " + show(limit, unit),
                    number(result) >= limit)

    def between(self, quantity, result, low, high, *, reference=None, unit=""):
        self._bound(quantity, result, reference, unit, f"{show(low)} to {show(high, unit)}",
                    low <= number(result) <= high)

    def holds(self, statement, condition):
        self.checks.append(Check(statement, "yes", "yes" if condition else "no", "", "",
                                 bool(condition)))

    def note(self, text):
        """A paragraph under the row's table."""
        self.notes.append(text)

    def plot(self, x_label="", y_label="", *, panels=1):
        """Starts the row's one figure, and returns its axes: a list of them for several panels."""
        from matplotlib.figure import Figure  # slow to import, so only when a row draws
        self.figure = Figure(figsize=(min(5.5 * panels, 9.5), 3.2), layout="constrained")
        axes = list(self.figure.subplots(1, panels, squeeze=False)[0])
        for panel in axes:
            panel.set(xlabel=x_label, ylabel=y_label)
        return axes if panels > 1 else axes[0]

    def _bound(self, quantity, result, reference, unit, tolerance, passed):
        known = reference is not None
        self.checks.append(Check(quantity, show(reference, unit) if known else "",
                                 show(result, unit),
                                 show(number(result) - reference, unit, 2) if known else "",
                                 tolerance, bool(passed)))
