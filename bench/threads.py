"""Whole coupled runs on one and on two threads, and where their time goes."""

from statistics import median

from sitting import ROOT, Run, Sitting, print_table, ratios, spread

# The example, how much of it runs, and what makes it tiny for --quick.
CASES = [("steel-plate", ["1", "0.3 ms"], ["0.5", "20 us"]),
         ("chamber", ["3", "0.5 ms"], ["1", "50 us"])]
SHARES = {"Air": ["air"], "Solid": ["solid"], "Contact": ["contact"], "Coupling": ["coupling"],
          "Output": ["output"], "The last three": ["contact", "coupling", "output"]}


def shares(runs: list[Run]) -> list[str]:
    """Contact is a part of the solid's time."""
    times = [run.summary["seconds"] for run in runs]
    medians = [median(sum(seconds[stage] for stage in stages) / seconds["total"]
                      for seconds in times) for stages in SHARES.values()]
    return [f"{100 * share:.0f} %" for share in medians]


def compare(sitting: Sitting, example: str, refinement: str, end_time: str) -> list[list[str]]:
    arguments = ["--refine", refinement, "--set", f"end_time={end_time}"]
    case = ROOT / "examples" / f"{example}.yaml"
    one, two = sitting.alternate(lambda: sitting.run(case, *arguments),
                                 lambda: sitting.run(case, *arguments, threads=2))
    name = f"{example} --refine {refinement}, to {end_time}"
    same = one[-1].table("history.csv") == two[-1].table("history.csv")
    alone, together = ([run.timing.wall for run in runs] for runs in (one, two))
    return [[name, "1", spread(alone), "", *shares(one), ""],
            [name, "2", spread(together), spread(ratios(alone, together)), *shares(two),
             sitting.check(same, f"{example} has the same history")]]


def measure(sitting: Sitting) -> None:
    rows = []
    for example, size, tiny in CASES:
        rows += compare(sitting, example, *(tiny if sitting.quick else size))
    print_table("Threads: wall-clock time of the whole program",
                ["Case", "Threads", "s", "Speed-up", *SHARES, "Answer"], rows)
