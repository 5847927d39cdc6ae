"""Prints the table of timings in docs/performance.md, for the workloads in workloads.csv.

    cargo build --release -p spitzer-cli -p spitzer-benches --bin spitzer --bin fft_time
    python benches/timings.py [PATTERN] [--runs 10]

A workload is timed as `spitzer book --threads 1` on a book of its copies, less the time of a book of one. Each copy
has its own model parameters and rate, so no work carries over; its strikes, if it has several, share them.
"""

import argparse
import csv
import io
import random
import re
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

HERE = Path(__file__).resolve().parent
COLUMNS = ["workload", "model", "median ms", "median F", "all Greeks, in prices"]
# Each parameter and rate is scaled by up to this share either way.
JITTER = 0.05
# A number that is a value: not a name, and not the time of a curve's point or a model's piece.
VALUE = re.compile(r"(?<![\w.])\d*\.?\d+(?![\d.]*=)")
TRIES = 3


@dataclass
class Workload:
    """A row of workloads.csv, and its measurements."""

    name: str
    label: str
    target: float
    strikes: int
    fields: dict[str, str]
    seconds: list[float] = field(default_factory=list)
    in_units: list[float] = field(default_factory=list)

    def book(self, copies: int) -> str:
        """The text of a book of so many copies."""
        rng = random.Random(self.name + self.label)

        def jittered(number: re.Match[str]) -> str:
            return repr(float(number[0]) * (1 + rng.uniform(-JITTER, JITTER)))

        ladder = [{"strike": repr(0.7 * (1 + step / self.strikes))} for step in range(self.strikes)]
        text = io.StringIO()
        writer = csv.DictWriter(text, self.fields)
        writer.writeheader()
        for _ in range(copies):
            copy = self.fields | {name: VALUE.sub(jittered, self.fields[name]) for name in ("model", "rate")}
            writer.writerows([copy] if self.strikes == 1 else (copy | rung for rung in ladder))
        return text.getvalue()


def read_workloads(pattern: str) -> list[Workload]:
    """Those whose name and model match the pattern."""
    workloads = []
    with open(HERE / "workloads.csv", newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            name, label, target, strikes = (row.pop(key) for key in ("workload", "label", "target", "strikes"))
            if re.search(pattern, f"{name} {label}", re.IGNORECASE):
                fields = {key: value for key, value in row.items() if value}
                workloads.append(Workload(name, label, float(target), int(strikes), fields))
    return workloads


def least_seconds(command: list[str], book: str) -> float:
    """The fastest of a few runs. A row that is not `ok` would be timed falsely, so it ends the program."""
    times = []
    for _ in range(TRIES):
        started = time.perf_counter()
        done = subprocess.run(command, input=book, capture_output=True, text=True)
        times.append(time.perf_counter() - started)
        statuses = {row["status"] for row in csv.DictReader(io.StringIO(done.stdout))}
        if statuses != {"ok"}:
            sys.exit(f"not every row is ok, in the book that starts\n{book[:600]}\n{done.stderr}")
    return min(times)


def seconds_each(command: list[str], workload: Workload, long_enough: float) -> float:
    """The time of one copy, from a book whose other copies take long enough."""
    alone, copies = least_seconds(command, workload.book(1)), 2
    while (extra := least_seconds(command, workload.book(1 + copies)) - alone) < long_enough:
        copies = int(copies * min(20, 1.5 * long_enough / max(extra, 1e-6))) + 1
    return extra / copies


def main() -> None:
    """Prints the table in Markdown, and fails if any run missed a target."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pattern", nargs="?", default="", help="what a workload's name and model must match")
    parser.add_argument("--runs", type=int, default=10, help="how often to go through the table")
    parser.add_argument("--seconds", type=float, default=0.1, help="the least that a timed book takes")
    parser.add_argument("--binary", default=HERE.parent / "target/release/spitzer", help="the command")
    parser.add_argument("--fft-time", default=HERE.parent / "target/release/fft_time", help="the program that gives F")
    options = parser.parse_args()
    command = [str(options.binary), "book", "-", "--threads", "1"]
    workloads = read_workloads(options.pattern)
    if not workloads or options.runs < 1:
        parser.error("there is nothing to time")

    units = []
    for run in range(options.runs):
        units.append(float(subprocess.check_output([options.fft_time])))
        for workload in workloads:
            workload.seconds.append(seconds_each(command, workload, options.seconds))
            workload.in_units.append(workload.seconds[-1] / units[-1])
        print(f"run {run + 1} of {options.runs} is done", file=sys.stderr)

    print("| " + " | ".join(COLUMNS) + " |\n" + "|---" * len(COLUMNS) + "|")
    for each in workloads:
        greeks, plain = (seconds_each(line, each, options.seconds) for line in ([*command, "--greeks"], command))
        figures = [1e3 * median(each.seconds), median(each.in_units), greeks / plain]
        cells = [each.name, each.label, *(f"{float(f'{figure:.3g}'):,g}" for figure in figures)]
        print("| " + " | ".join(cells) + " |", flush=True)
    missed = [f"{each.name} ({each.label})" for each in workloads if max(each.in_units) > each.target]
    print(f"\nF was {1e6 * min(units):.1f} to {1e6 * max(units):.1f} µs, in {options.runs} runs.")
    if missed:
        sys.exit("missed in some run: " + "; ".join(missed))


if __name__ == "__main__":
    main()
