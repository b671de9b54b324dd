"""The service on loopback, beside the same prediction in a plain loop: python -m benchmarks.service [REQUESTS]"""

import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import numpy as np
import psutil

import liquepile as lp
from benchmarks.common import median_seconds
from liquepile.case import parse_case
from liquepile.examples import example_case

CLIENTS = 50
EXAMPLE = example_case()


def variant(number):
    """No two alike, so that no cache holds the answer."""
    site = EXAMPLE["site"] | {"water_table": 1.5 + number % 97 / 100}
    return EXAMPLE | {"site": site, "piles": EXAMPLE["piles"] | {"wall": 0.012 + 1e-7 * number}}


def timed(request):
    start = time.perf_counter()
    status = request().status_code
    return 1e3 * (time.perf_counter() - start), status


def report(title, samples):
    times, statuses = np.array(list(samples)).T
    median, high = np.quantile(times, [0.5, 0.95])
    print(f"{title}: median {median:.0f} ms, 95th percentile {high:.0f} ms, {np.sum(statuses != 200)} errors")
    return median


def measure(client, server, requests):
    def predict(number):
        return timed(lambda: client.post("/api/v1/predict", json=variant(number)))

    numbers = iter(range(10**6))
    lp.predict(parse_case(EXAMPLE))
    plain = 1e3 * median_seconds(lambda: lp.predict(parse_case(variant(next(numbers)))), 51)
    predict(0)
    median = report("one client", map(predict, range(200)))
    print(f"a plain loop: {plain:.0f} ms, so the service takes {median / plain:.2f} times as long")
    memory = []
    with ThreadPoolExecutor(CLIENTS) as pool:
        for part in np.array_split(np.arange(requests), 5):
            report(f"{CLIENTS} clients", pool.map(predict, (1000 + part).tolist()))
            memory.append(f"{server.memory_info().rss / 1e6:.0f}")
    print(f"memory after each fifth of {requests:,} requests: {', '.join(memory)} MB")

    vary = {"piles.wall": {"min": 0.011, "max": 0.019}}
    study = client.post(
        "/api/v1/studies", json={"base": EXAMPLE, "design": {"size": 16384}, "vary": vary}
    ).json()
    while not client.get(f"/api/v1/studies/{study['id']}").json()["done"]:
        time.sleep(0.5)
    report("during a sweep, a prediction", map(predict, range(100)))
    report("during a sweep, the page", (timed(lambda: client.get("/")) for _ in range(50)))
    answers = (timed(lambda n=n: client.post("/pieces/answer", json=variant(n))) for n in range(30))
    report("during a sweep, the page's answer with its figure", answers)
    print("the sweep is still", client.get(f"/api/v1/studies/{study['id']}").json()["state"])


def main():
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "liquepile", "serve", "--port", "0", "--data", folder]
        with psutil.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                address = next(
                    found[0] for line in server.stderr if (found := re.search(r"http://\S+/", line))
                )
                with httpx.Client(base_url=address, timeout=60, trust_env=False) as client:
                    measure(client, server, int(sys.argv[1]) if sys.argv[1:] else 10_000)
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
