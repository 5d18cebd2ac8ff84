"""Measures growth, restart, throughput, workers and propagate, as ratios. It needs Linux and wrk."""

import argparse
import json
import re
import sqlite3
import statistics
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

from service import EXAMPLE, EXAMPLE_REQUEST, Service, generate, serving

SIZES = (10_000, 100_000, 1_000_000)


def median_time(service: Service, path: str, request: object, repeats: int) -> float:
    replies = [service.call("POST", path, request) for _ in range(repeats)]
    if any(reply.status != 200 for reply in replies):
        raise SystemExit(f"{path} failed: {replies[0].body}")
    return statistics.median(reply.seconds for reply in replies)


def measure(features: int, seed: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        model, url = Path(folder, "model.json"), f"sqlite://{folder}/test.db"
        request = generate(features=features, seed=seed, correlated=True, unplanted=True, model=model)["request"]
        with serving(url=url) as service:
            created = service.call("POST", "/models", model.read_bytes())
            path = f"/models/{created.body['id']}/solve"
            solve, peak = median_time(service, path, request, 5), service.memory("VmHWM")
        with serving(url=url) as service:
            first = median_time(service, path, request, 1)
        with closing(sqlite3.connect(f"{folder}/test.db")) as database:
            (stored,) = database.execute("SELECT sum(length(bytes)) FROM chunks").fetchone()
    times = {"upload ms": created.seconds, "solve ms": solve, "first solve ms": first}
    return {name: 1e3 * seconds for name, seconds in times.items()} | {"peak MB": peak / 1e6, "stored MB": stored / 1e6}


def growth() -> None:
    before: dict[str, float] = {}
    for features in SIZES:
        runs = [measure(features, seed) for seed in range(3)]
        now = {name: statistics.median(run[name] for run in runs) for name in runs[0]}
        cells = [
            f"{name} {size:.1f}" + (f" (x{size / before[name]:.1f})" if before else "") for name, size in now.items()
        ]
        restart = now["first solve ms"] / now["upload ms"]
        print(f"{features:,} features: {', '.join(cells)}; first solve / upload {restart:.2f}")
        before = now


def rate(url: str, request: object = None, connections: int = 32) -> float:
    """Requests a second."""
    with tempfile.NamedTemporaryFile("w", suffix=".lua") as script:
        if request is not None:
            script.write(f'wrk.method = "POST"\nwrk.body = [==[{json.dumps(request)}]==]\n')
            script.flush()
        report = subprocess.check_output(["wrk", "-t1", f"-c{connections}", "-d3s", "-s", script.name, url], text=True)
    if "Non-2xx" in report:
        raise SystemExit(report)
    return float(re.findall(r"Requests/sec:\s*([\d.]+)", report)[0])


def throughput() -> None:
    with serving() as service:
        url = f"{service.url}{service.upload(EXAMPLE)}/solve"
        rounds = [(rate(f"{service.url}/healthz"), rate(url, EXAMPLE_REQUEST)) for _ in range(3)]
    health, solves = map(statistics.median, zip(*rounds, strict=True))
    print(f"the example: {solves:.0f} solves a second, /healthz {health:.0f}; ratio {solves / health:.2f}")


def workers(model: object, request: object) -> None:
    with serving("--workers", "1") as one, serving("--workers", "2") as two:
        urls = [f"{service.url}{service.upload(model)}/solve" for service in (one, two)]
        rounds = [[rate(url, request, 8) for url in urls] for _ in range(3)]
    single, double = map(statistics.median, zip(*rounds, strict=True))
    print(f"solves a second: one worker {single:.0f}, two {double:.0f}; ratio {double / single:.2f}")


def propagate(model: object, request: dict[str, Any]) -> None:
    demands = {name: value for name, value in request.items() if name in ("include", "exclude", "counts", "limits")}
    with serving() as service:
        path = service.upload(model)
        asks = {"propagate": demands, "solve": request}
        rounds = [[median_time(service, f"{path}/{route}", body, 9) for route, body in asks.items()] for _ in range(9)]
    propagating, solving = map(statistics.median, zip(*rounds, strict=True))
    print(f"propagate {1e3 * propagating:.2f} ms, solve {1e3 * solving:.2f} ms; ratio {propagating / solving:.2f}")


def main() -> None:
    rows = ["growth", "throughput", "workers", "propagate"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=rows, default=rows)
    parser.add_argument("--on", nargs=2, type=Path, metavar=("MODEL", "REQUEST"), help="for workers and propagate")
    options = parser.parse_args()
    problem = generate(features=2_500, correlated=True, unplanted=True)
    if options.on:
        problem = {"model": options.on[0].read_bytes(), "request": json.loads(options.on[1].read_text())}
    for name, row in (("growth", growth), ("throughput", throughput)):
        if name in options.only:
            row()
    for name, row_on_model in (("workers", workers), ("propagate", propagate)):
        if name in options.only:
            row_on_model(problem["model"], problem["request"])


if __name__ == "__main__":
    main()
