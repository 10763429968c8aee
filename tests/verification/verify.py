"""Runs rows of the verification suite. A run of all of them writes docs/verification.md."""

import argparse
import importlib
import io
import re
import sys
import tempfile
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path[:0] = [str(HERE / "rows"), str(HERE.parent / "support")]

import harness  # noqa: E402
import program  # noqa: E402

GROUPS = {"A": "Air", "S": "Solids", "C": "Air and solids together", "P": "The paper's examples",
          "R": "Robustness"}
ALONE = {"R3"}  # rows on several ranks, which crawl beside other work
INTRODUCTION = """# Verification

`make verify` runs every case below through the code that users run, and writes this page. It fails
if a result is outside its tolerance. The cases are in `tests/verification/rows/`, and
`make verify ROWS="A1 S2"` runs some of them.
"""


def load_rows():
    for path in sorted((HERE / "rows").glob("*.py")):
        importlib.import_module(path.stem)

    def order(row):
        group = list(GROUPS).index(row.id[0]) if row.id[0] in GROUPS else len(GROUPS)
        return group, re.sub(r"\d+", lambda digits: digits[0].zfill(6), row.id)
    return sorted(harness.ROWS.values(), key=order)


def is_chosen(row, word):
    """`A` chooses every row of the air, and `A1` chooses A1 and A1b but not A10."""
    rest = row.id[len(word):]
    return row.id.startswith(word) and not (word[-1].isdigit() and rest[:1].isdigit())


def attempt(row, runs):
    trial = harness.Trial(runs)
    try:
        row.function(trial)
        if not trial.checks:
            raise AssertionError("the row checks nothing")
    except Exception:  # one row's crash must not hide the others' results
        traceback.print_exc(file=sys.stdout)
        trial.holds("The case runs to its end", False)
    return trial


def has_passed(trial):
    return all(check.passed for check in trial.checks)


def save_plot(figure, path):
    from PIL import Image
    for axes in figure.axes:
        if axes.get_legend() is None and axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize="small", frameon=False)
    picture = io.BytesIO()
    figure.savefig(picture, dpi=90)
    path.parent.mkdir(parents=True, exist_ok=True)
    palette = Image.open(picture).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
    palette.save(path, optimize=True)


def table(*lines):
    text = ["| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines]
    return "\n".join([text[0], "|" + "---|" * len(lines[0]), *text[1:]])


def section(row, trial):
    checks = table(("Quantity", "Reference", "Result", "Error", "Tolerance", "Holds"),
                   *((check.quantity, check.reference, check.result, check.error, check.tolerance,
                      "yes" if check.passed else "**no**") for check in trial.checks))
    parts = [f"### {row.id}: {row.title}", row.description,
             f"Reference: {row.reference.rstrip('.')}. Source: {row.source.rstrip('.')}.",
             checks, *trial.notes]
    if trial.figure:
        parts.append(f"![{row.title}](images/verification/{row.id}.png)")
    return [part for part in parts if part]


def write_page(trials, docs):
    for old in (docs / "images" / "verification").glob("*.png"):
        old.unlink()
    overview = table(("Row", "Case", "Holds"),
                     *((row.id, row.title, "yes" if has_passed(trial) else "**no**")
                       for row, trial in trials))
    parts = [INTRODUCTION.strip(), overview]
    for row, trial in trials:
        heading = "## " + GROUPS.get(row.id[0], "Other cases")
        parts += ([] if heading in parts else [heading]) + section(row, trial)
        if trial.figure:
            save_plot(trial.figure, docs / "images" / "verification" / f"{row.id}.png")
    (docs / "verification.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


def run_rows(rows, runs, plots):
    for row in rows:
        start = time.monotonic()
        trial = attempt(row, runs)
        lines = [f"{'pass' if has_passed(trial) else 'FAIL'}  {row.id}: {row.title} "
                 f"({time.monotonic() - start:.1f} s)"]
        for check in trial.checks:
            against = " ".join(filter(None, (check.reference, check.tolerance)))
            lines.append(f"    {'ok  ' if check.passed else 'FAIL'}  {check.quantity}: "
                         f"{check.result} ({against})")
        print("\n".join(lines), flush=True)
        if plots and trial.figure:
            save_plot(trial.figure, plots / f"{row.id}.png")
        yield row, trial


def run_groups(rows, folder, options):
    """Rows of one group share runs, so each group is one job, with a folder of its own."""
    def run_group(group, alone=False):
        own = folder / (f"{group}-alone" if alone else group)
        own.mkdir(parents=True, exist_ok=True)
        runs = harness.Runs(own, options.threads)
        members = [row for row in rows if row.id[0] == group and (row.id in ALONE) == alone]
        return list(run_rows(members, runs, options.keep))

    groups = sorted({row.id[0] for row in rows}, key=lambda group: (group != "P", group))
    with ThreadPoolExecutor(options.jobs) as pool:  # the paper's examples take longest
        trials = [pair for found in pool.map(run_group, groups) for pair in found]
    trials += [pair for group in sorted({name[0] for name in ALONE})
               for pair in run_group(group, alone=True)]
    return sorted(trials, key=lambda pair: rows.index(pair[0]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ids", nargs="*", help="rows to run, such as A1 or S; all by default")
    parser.add_argument("--quick", action="store_true", help="only the quick rows")
    parser.add_argument("--threads", type=int, default=1, help="threads of each run")
    parser.add_argument("--jobs", type=int, default=1, help="groups of rows to run side by side")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the runs and plots here")
    options = parser.parse_args()

    rows = load_rows()
    for word in options.ids:
        if not any(is_chosen(row, word) for row in rows):
            parser.error(f"there is no row {word}; the rows are {' '.join(harness.ROWS)}")
    rows = [row for row in rows if (row.quick or not options.quick)
            and (not options.ids or any(is_chosen(row, word) for word in options.ids))]

    with tempfile.TemporaryDirectory(prefix="periblast-") as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        trials = run_groups(rows, folder, options)
    if not options.ids and not options.quick:
        (program.ROOT / "docs").mkdir(exist_ok=True)
        write_page(trials, program.ROOT / "docs")

    failed = sum(not has_passed(trial) for _, trial in trials)
    print(f"{len(trials) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
