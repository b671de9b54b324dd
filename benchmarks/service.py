"""The service on loopback, with one predictor and with all: python -m benchmarks.service [SECONDS] [--load-only]"""

import asyncio
import contextlib
import itertools
import json
import re
import subprocess
import sys
import tempfile
import time

import httpx
import numpy as np
import psutil

import liquepile as lp
from benchmarks.common import median_seconds
from liquepile.case import parse_case
from liquepile.examples import example_case
from liquepile.service.pool import default_size

CLIENTS = 50
EXAMPLE = example_case()
NUMBERS = itertools.count()


def variant():
    """Each on ground of its own, so that no cache holds its free field."""
    site = EXAMPLE["site"] | {"water_table": 1.5 + next(NUMBERS) * 0.6180339887 % 1}
    return EXAMPLE | {"site": site}


def timed(request):
    start = time.perf_counter()
    status = request().status_code
    return 1e3 * (time.perf_counter() - start), status


def report(title, samples):
    times, statuses = np.array(list(samples)).T
    median, high = np.quantile(times, [0.5, 0.95])
    print(f"{title}: median {median:.0f} ms, 95th percentile {high:.0f} ms, {np.sum(statuses != 200)} errors")
    return median


async def caller(address, until, samples):
    """Plain HTTP on one connection. httpx with 50 threads would take a good part of a core from the server."""
    reader, writer = await asyncio.open_connection(address.host, address.port)
    while (start := time.perf_counter()) < until:
        body = json.dumps(variant()).encode()
        head = f"POST /api/v1/predict HTTP/1.1\r\nHost: {address.host}\r\nContent-Length: {len(body)}\r\n\r\n"
        writer.write(head.encode() + body)
        reply = await reader.readuntil(b"\r\n\r\n")
        await reader.readexactly(int(re.search(rb"(?i)content-length: (\d+)", reply)[1]))
        samples.append((1e3 * (time.perf_counter() - start), int(reply.split()[1])))
    writer.close()


def crowd(address, seconds):
    async def together():
        until = time.perf_counter() + seconds
        await asyncio.gather(*(caller(address, until, samples) for _ in range(CLIENTS)))

    samples = []
    asyncio.run(together())
    return samples


def predictors(server):
    return [child for child in server.children() if "liquepile.service.predictor" in child.cmdline()]


def load(client, server, size, seconds):
    """Predictions a second, once all the processes are at work."""
    while True:
        crowd(client.base_url, 0.1)
        family = [psutil.Process(), server, *predictors(server)]
        used = np.array([sum(each.cpu_times()[:2]) for each in family])
        time.sleep(0.5)
        if sum(sum(each.cpu_times()[:2]) for each in family) - used.sum() < 0.05:  # none is still starting
            break
    start = time.perf_counter()
    samples = crowd(client.base_url, seconds)
    elapsed = time.perf_counter() - start
    used = np.array([sum(each.cpu_times()[:2]) for each in family]) - used
    rate, each = sum(status == 200 for _, status in samples) / elapsed, 1e3 * used / len(samples)
    report(f"{CLIENTS} clients, --predictors {size}: {rate:.1f} predictions a second", samples)
    print(
        f"  {used[1:].sum() / elapsed:.2f} cores at work. Processor time for a prediction: {each[1]:.1f} ms in the "
        f"server, {each[2:].sum():.1f} in its {len(family) - 2} predictors, {each[0]:.1f} in the clients"
    )
    print(f"  memory: {' + '.join(f'{each.memory_info().rss / 1e6:.0f}' for each in family[1:])} MB")
    return rate


def latencies(client):
    def predict(_):
        return timed(lambda: client.post("/api/v1/predict", json=variant()))

    lp.predict(parse_case(EXAMPLE))
    plain = 1e3 * median_seconds(lambda: lp.predict(parse_case(variant())), 51)
    median = report("one client", map(predict, range(100)))
    print(f"a plain loop: {plain:.0f} ms, so the service takes {median / plain:.2f} times as long")

    vary = {"piles.wall": {"min": 0.011, "max": 0.019}}
    study = client.post(
        "/api/v1/studies", json={"base": EXAMPLE, "design": {"size": 16384}, "vary": vary}
    ).json()
    while not client.get(f"/api/v1/studies/{study['id']}").json()["done"]:
        time.sleep(0.5)
    report("during a sweep, a prediction", map(predict, range(100)))
    report("during a sweep, the page", (timed(lambda: client.get("/")) for _ in range(50)))
    answers = (timed(lambda: client.post("/pieces/answer", json=variant())) for _ in range(30))
    report("during a sweep, the page's answer with its figure", answers)
    print("the sweep is still", client.get(f"/api/v1/studies/{study['id']}").json()["state"])


@contextlib.contextmanager
def serving(size):
    with tempfile.TemporaryDirectory() as folder:
        options = ["--port", "0", "--data", folder, "--predictors", str(size)]
        command = [sys.executable, "-m", "liquepile", "serve", *options]
        with psutil.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                address = next(
                    found[0] for line in server.stderr if (found := re.search(r"http://\S+/", line))
                )
                with httpx.Client(base_url=address, timeout=60, trust_env=False) as client:
                    yield client, server
            finally:
                server.terminate()


def main():
    seconds = next((float(each) for each in sys.argv[1:] if each != "--load-only"), 60)
    with serving(1) as (client, server):
        one = load(client, server, 1, seconds)
    with serving(size := default_size()) as (client, server):
        print(f"{size} predictors give {load(client, server, size, seconds) / one:.2f} times as many as one")
        if "--load-only" not in sys.argv:
            latencies(client)


if __name__ == "__main__":
    main()
