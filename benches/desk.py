"""A desk's day: a chain is fitted with `--surface`, and a book of running trades is priced on it to 1e-8.

    cargo build --release
    python benches/desk.py                                # 8,000 quotes and 1,000 trades; some minutes
    python benches/desk.py --quotes 300 --trades 20       # a quick trial

The step `dask` also needs `pip install ./crates/python pandas 'dask[distributed]'`. Memory is the command's peak
resident size, which Linux never reports as less than this script's own, about 15 MB. It runs on Linux and macOS.
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from desk_data import write_book, write_chain

STEPS = ["greeks", "one-thread", "ten-times", "dask"]
TOLERANCE = 1e-8
# Enough for two workers to finish together, though rows differ a thousandfold in cost.
DASK_PARTS = 40


@dataclass(frozen=True)
class Cost:
    """What one run of the command took."""

    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Day:
    """The command, and the folder that holds its files."""

    binary: Path
    folder: Path

    def run(self, *arguments: str) -> Cost:
        """Runs the command. One that leaves no file, the last argument, ends the benchmark."""
        result, log = self.folder / arguments[-1], self.folder / "log.txt"
        result.unlink(missing_ok=True)
        with open(log, "wb") as output:
            started = time.perf_counter()
            with subprocess.Popen([self.binary, *arguments], cwd=self.folder, stdout=output, stderr=output) as child:
                peak = os.wait4(child.pid, 0)[2].ru_maxrss
            seconds = time.perf_counter() - started
        if not result.exists():
            sys.exit(f"spitzer {' '.join(arguments)} failed:\n{log.read_text()}")
        return Cost(seconds, peak / (1e6 if sys.platform == "darwin" else 1e3))

    def price(self, book: str, priced: str, *flags: str, threads: int = 2) -> Cost:
        """Prices a book on the fitted market."""
        settings = ["--market", "market.json", "--tolerance", str(TOLERANCE), "--threads", str(threads)]
        return self.run("book", book, *settings, *flags, "-o", priced)

    def statuses(self, priced: str) -> str:
        """How many rows of a priced book have each status."""
        with open(self.folder / priced, newline="", encoding="utf-8") as file:
            counts = Counter(row["status"] for row in csv.DictReader(file))
        return ", ".join(f"{number:,} {status}" for status, number in counts.most_common())


def through_dask(folder: Path) -> tuple[float, str]:
    """The seconds that two workers of one thread take, and how their prices compare with the command's."""
    import pandas as pd
    from dask.distributed import Client, LocalCluster

    import spitzer

    book = pd.read_csv(folder / "book.csv", dtype=str)
    size = -(-len(book) // DASK_PARTS)
    parts = [book.iloc[start : start + size] for start in range(0, len(book), size)]
    settings = {"market": str(folder / "market.json"), "tolerance": TOLERANCE, "threads": 1}
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        started = time.perf_counter()
        found = pd.concat(client.gather(client.map(spitzer.price_book, parts, **settings)))
        seconds = time.perf_counter() - started
    expected = pd.read_csv(folder / "priced.csv", dtype=str)[["price", "error"]].map(float)
    equal = (found.price == expected.price).sum()
    near = ((found.price - expected.price).abs() <= found.error + expected.error).sum()
    return seconds, f"of {len(book):,} prices, {near:,} are the command's within their errors, and {equal:,} exactly"


def report(step: str, seconds: float, megabytes: float | None, remark: str) -> None:
    """Prints a row of the table."""
    memory = "" if megabytes is None else f"{megabytes:.0f}"
    print(f"| {step} | {seconds:.2f} | {memory} | {remark} |", flush=True)


def measure(day: Day, options: argparse.Namespace) -> None:
    """Runs the steps, and prints the table in Markdown."""
    trades = options.trades
    write_chain(day.folder / "chain.csv", options.quotes)
    write_book(day.folder / "book.csv", trades, options.seed)
    print("| step | seconds | peak MB | |\n|---|---|---|---|")
    fit = day.run("calibrate", "chain.csv", "--model", options.model, "--surface", "-o", "market.json")
    report(f"fit {options.quotes:,} quotes", fit.seconds, fit.megabytes, options.model)

    def whole_day(step: str, priced: str, *flags: str) -> Cost:
        cost = day.price("book.csv", priced, *flags)
        remark = f"{day.statuses(priced)}; {fit.seconds + cost.seconds:.1f} s with the fit"
        report(step, cost.seconds, cost.megabytes, remark)
        return cost

    plain = whole_day(f"price {trades:,} trades on two threads", "priced.csv")
    if "greeks" in options.steps:
        whole_day("with delta and gamma", "greeks.csv", "--greeks=delta,gamma")
    if "one-thread" in options.steps:
        cost = day.price("book.csv", "one-thread.csv", threads=1)
        report("on one thread", cost.seconds, cost.megabytes, f"{cost.seconds / plain.seconds:.2f} times as long")
    if "ten-times" in options.steps:
        write_book(day.folder / "long.csv", 10 * trades, options.seed)
        cost = day.price("long.csv", "long-priced.csv")
        remark = f"{day.statuses('long-priced.csv')}; {cost.seconds / plain.seconds:.1f} times as long"
        report(f"{10 * trades:,} trades", cost.seconds, cost.megabytes, remark)
    if "dask" in options.steps:
        seconds, remark = through_dask(day.folder)
        report("through Dask, on two workers", seconds, None, remark)


def main() -> None:
    """Reads the options, and measures in a folder."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--quotes", type=int, default=8000)
    parser.add_argument("--trades", type=int, default=1000)
    parser.add_argument("--model", default="cgmy", help="the family that is fitted")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--steps", nargs="*", choices=STEPS, default=STEPS, help="those after the fit and the book")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="where to leave the files")
    parser.add_argument("--binary", type=Path, default=Path(__file__).resolve().parents[1] / "target/release/spitzer")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = (options.keep or Path(temporary)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        measure(Day(options.binary.resolve(), folder), options)


if __name__ == "__main__":
    main()
