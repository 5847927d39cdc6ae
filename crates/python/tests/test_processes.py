"""Threads, interrupts, forks, clusters, and life without pandas."""

import os
import subprocess
import sys
import textwrap

import numpy as np
import pandas as pd
import pytest
from dask.distributed import Client, LocalCluster

import spitzer

PRELUDE = """
import numpy as np, spitzer
fields = dict(model="nig(alpha=15, beta=-5, delta=0.5)", spot=100, rate=0.05, side="call", strike=100,
              maturity=1, dates=252, lower=80, knock="out")
law = dict(model="vg(sigma=0.2, theta=-0.11, nu=0.25)", spot=100, rate=0.05, maturity=1, dates=252)
"""


def run(code):
    """Run code in a new interpreter. The limit only turns a hang into a failure."""
    subprocess.run([sys.executable, "-c", PRELUDE + textwrap.dedent(code)], check=True, timeout=120)


@pytest.mark.parametrize(
    "hours_of_work",
    [
        "price('barrier', **fields | dict(rate=np.linspace(0, 0.1, 5_000_000)))",
        "price('barrier', **fields, method='monte-carlo', paths=390e6)",
        "price('barrier', **fields, method='monte-carlo', paths=390e6, seed=range(100))",
        "price_book({'seed': range(100)}, product='barrier', **fields, method='monte-carlo', paths=390e6)",
        "compare('barrier', **fields, seconds=600)",
        "distribution('quantile', **law, alpha=0.5, at=np.linspace(50, 200, 3_000_000))",
    ],
)
def test_an_interrupt_from_another_thread_stops_the_work(hours_of_work):
    # The interrupting thread can run only if the GIL is released. The last loop ends only once the process is idle.
    run(f"""
        import _thread, threading, time
        threading.Timer(0.5, _thread.interrupt_main).start()
        try:
            spitzer.{hours_of_work}
        except KeyboardInterrupt:
            assert spitzer.price("barrier", **fields | dict(strike=[90, 100])).price.shape == (2,)
        else:
            raise SystemExit("the interrupt was lost")
        used = -1
        while time.process_time() - used > 0.005:
            used = time.process_time()
            time.sleep(0.2)
    """)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="the system does not fork")
def test_a_forked_child_does_not_wait_for_its_parents_threads():
    run("""
        import multiprocessing
        def work():
            heavy = fields | dict(model="vg(sigma=0.2, theta=-0.11, nu=0.25)", upper=120)
            return spitzer.price("barrier", **heavy), spitzer.price("barrier", **fields | dict(rate=[0.01, 0.02]))
        here = work()
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.apply(work) == here
    """)


def test_pandas_is_optional():
    run("""
        import sys
        assert "pandas" not in sys.modules
        sys.modules["pandas"] = None
        assert spitzer.price_book({"product": ["barrier"]}, **fields)["status"] == ["ok"]
    """)


def test_a_cluster_gives_the_single_process_results(put):
    models = [put["model"], spitzer.NIG(15, -5, 0.5), spitzer.Gaussian(0.2)]
    book = pd.DataFrame({"product": "perpetual", "model": np.repeat(models, 40), "strike": np.linspace(80, 120, 120)})
    parts = [book.iloc[start : start + 40] for start in range(0, 120, 40)]
    fill = put | {"model": None, "strike": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        priced = pd.concat(client.gather(client.map(spitzer.price_book, parts, **fill)))
        one = client.submit(spitzer.price, "perpetual", **put, greeks=True).result()
    pd.testing.assert_frame_equal(priced, spitzer.price_book(book, **fill), check_exact=True)
    assert one == spitzer.price("perpetual", **put, greeks=True)


def test_a_cluster_gives_the_same_prices_on_a_market_file(tmp_path):
    pieces = {0.25: spitzer.NIG(15, -5, 0.5), 1: spitzer.Kou(0.1, 3, 0.3, 40, 12)}
    market = spitzer.Market(today="2027-01-04", spot=100, rate={0.25: 0.04, 2: 0.035}, model=pieces)
    market.save(path := tmp_path / "market.json")
    trades = [
        {"product": "european"},
        {"product": "bermudan", "schedule": "monthly"},
        {"product": "barrier", "schedule": "monthly", "lower": 80, "knock": "out"},
        {"product": "asian", "schedule": "monthly", "start": "2026-11-20", "fixings": [98.5]},
    ]
    book = pd.DataFrame([trade | {"expiry": f"2027-{month:02}-18"} for month in (3, 6) for trade in trades])
    parts = [book.iloc[:3], book.iloc[3:]]
    fill = {"side": "put", "strike": 100, "calendar": "nyse", "tolerance": 1e-8}
    here = spitzer.price_book(book, market=path, **fill)
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        for given in (path, market):
            priced = pd.concat(client.gather(client.map(spitzer.price_book, parts, market=given, **fill)))
            pd.testing.assert_frame_equal(priced, here, check_exact=True)
    assert (here.status == "ok").all()
