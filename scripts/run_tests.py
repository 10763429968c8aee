"""Runs the unit tests, the end-to-end tests and the quick verification rows, side by side."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("PERIBLAST_BUILD", ROOT / "build")).resolve()
SUITE_TIMEOUT = 900  # s

# A sanitizer's exit status must differ from the program's own.
ENVIRONMENT = {
    "PERIBLAST_BUILD": str(BUILD),
    "OMP_NUM_THREADS": "1",
    "OMP_WAIT_POLICY": "passive",
    "ASAN_OPTIONS": "exitcode=99:allocator_may_return_null=1",
    "UBSAN_OPTIONS": "exitcode=99:print_stacktrace=1",
    "LSAN_OPTIONS": f"exitcode=99:print_suppressions=0:suppressions='{ROOT}/tests/leaks.supp'",
}


@dataclass(frozen=True)
class Suite:
    name: str
    command: list[str]
    junit: Path | None  # without one, the last line of the output has the counts


@dataclass(frozen=True)
class Counts:
    passed: int
    failed: int
    skipped: int = 0


def find_suites(scratch: Path) -> list[Suite]:
    """The slower kinds come first."""
    suites = [Suite("verification", [sys.executable, "tests/verification/verify.py", "--quick"],
                    None)]
    for file in sorted(ROOT.glob("tests/cli/test_*.py")):
        junit = scratch / f"{file.stem}.xml"
        suites.append(Suite(f"cli/{file.stem.removeprefix('test_')}",
                            [sys.executable, "-m", "pytest", "-q", str(file), f"--junitxml={junit}",
                             f"--basetemp={scratch / file.stem}"], junit))
    for name in sorted({file.parent.name for file in ROOT.glob("tests/unit/*/*.c")}):
        junit = scratch / f"unit_{name}.xml"
        suites.append(Suite(f"unit/{name}",
                            [str(BUILD / f"test_{name}"), "--jobs=1", f"--xml={junit}"], junit))
    return suites


def count_junit(path: Path) -> Counts:
    # Criterion copies a failed assertion's text into its report unescaped.
    try:
        cases = list(ElementTree.parse(path).iter("testcase"))
    except (OSError, ElementTree.ParseError):
        return Counts(0, 1)
    tags = [{child.tag for child in case} for case in cases]
    failed = sum(bool(found & {"failure", "error"}) for found in tags)
    skipped = sum(found & {"failure", "error", "skipped"} == {"skipped"} for found in tags)
    return Counts(len(cases) - failed - skipped, failed, skipped)


def count_lines(output: str) -> Counts:
    found = re.search(r"^(\d+) passed, (\d+) failed$", output, re.MULTILINE)
    return Counts(int(found[1]), int(found[2])) if found else Counts(0, 1)


def run_suite(suite: Suite) -> Counts:
    start = time.monotonic()
    try:
        process = subprocess.run(suite.command, cwd=ROOT, env=ENVIRONMENT | os.environ,
                                 stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                                 errors="replace", timeout=SUITE_TIMEOUT, check=False)
        output, sound = process.stdout, process.returncode == 0
    except (OSError, subprocess.TimeoutExpired) as problem:
        output, sound = str(problem), False
    counts = count_junit(suite.junit) if suite.junit else count_lines(output)

    # Criterion passes a test that leaks, and a suite can crash outside its tests.
    if counts.failed == 0 and (not sound or "Sanitizer" in output):
        counts = Counts(counts.passed, 1, counts.skipped)
    verdict = f"{output}\nFAIL" if counts.failed else "ok  "
    skipped = f", {counts.skipped} skipped" if counts.skipped else ""
    print(f"{verdict} {suite.name}: {counts.passed} of {counts.passed + counts.failed}{skipped} "
          f"({time.monotonic() - start:.0f} s)\n", end="", flush=True)
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only suites that start so: unit, cli/study, ...")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()

    with tempfile.TemporaryDirectory(prefix="periblast-") as scratch:
        suites = [suite for suite in find_suites(Path(scratch))
                  if suite.name.startswith(tuple(options.names or [""]))]
        if not suites:
            parser.error("no suite has such a name")
        # A rank that waits gives its time slice away, so ranks crawl beside other work.
        alone = [suite for suite in suites if suite.name.startswith("cli/ranks")]
        with ThreadPoolExecutor(options.jobs) as pool:
            results = list(pool.map(run_suite, (suite for suite in suites if suite not in alone)))
        results += map(run_suite, alone)
    failed = sum(counts.failed for counts in results)
    print(f"{sum(counts.passed for counts in results)} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
