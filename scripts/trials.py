"""Puts the built service through crashes, outages, overload and input past its limits. It needs Linux and Postgres."""

import argparse
import gzip
import http.client
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator

from database_trials import connecting, full_disk, locked, standby
from service import (
    BINARY,
    EXAMPLE,
    EXAMPLE_REQUEST,
    EXAMPLE_VALUE,
    ROOT,
    Service,
    generate,
    postgres,
    repeating,
    require,
    serving,
)

MEMORY_CAP = 1 << 30


def kill_during_uploads(name: str, url: str, rounds: int = 50) -> None:
    problems = {size: generate(features=size) for size in (40, 400, 4000)}
    acknowledged: set[str] = set()
    cut_off = 0

    def upload(service: Service, size: int) -> None:
        nonlocal cut_off
        try:
            acknowledged.add(service.upload(problems[size]["model"]))
        except ConnectionRefusedError:
            time.sleep(0.01)
        except (OSError, http.client.HTTPException):
            cut_off += 1

    def uploader(service: Service, size: int) -> Callable[[], None]:
        return lambda: upload(service, size)

    for _ in range(rounds):
        with serving(url=url) as service, repeating([uploader(service, size) for size in problems]):
            time.sleep(random.uniform(0.02, 0.25))
            service.process.kill()
    with serving(url=url) as service:
        stored: dict[str, int] = {}
        query = ""
        while True:
            page = service.call("GET", f"/models{query}").body
            stored |= {f"/models/{model['id']}": model["features"] for model in page["models"]}
            if page["next"] is None:
                break
            query = f"?after={page['next']}"
        require(bool(acknowledged) and acknowledged <= stored.keys(), "an acknowledged model was lost")
        for path, size in stored.items():
            answer = service.call("POST", f"{path}/solve", problems[size]["request"] | {"gap": 0}).body
            require(answer.get("value") == problems[size]["optimum"], answer)
        require("featurefit_rebuilds_total 0\n" in service.call("GET", "/metrics").body, "a model was half stored")
    print(f"{name}: {rounds} kills cut off {cut_off} uploads; all {len(acknowledged)} acknowledged", end="")
    print(f" are stored, and all {len(stored)} stored are whole")


def crash() -> None:
    with tempfile.TemporaryDirectory() as folder, postgres() as database:
        kill_during_uploads("SQLite", f"sqlite://{folder}/test.db")
        kill_during_uploads("Postgres", database.url)


def restart() -> None:
    with postgres() as database, serving(url=database.url) as one, serving(url=database.url) as other:
        paths, statuses, recoveries = [one.upload(EXAMPLE)], Counter[int](), []

        def use() -> None:
            service, uploads = random.choice((one, other)), random.random() < 0.1
            path, body = ("/models", EXAMPLE) if uploads else (f"{random.choice(paths)}/solve", EXAMPLE_REQUEST)
            reply = service.call("POST", path, body)
            statuses[reply.status] += 1
            if reply.status == 201:
                paths.append(f"/models/{reply.body['id']}")
            else:
                is_right = reply.body.get("value") == EXAMPLE_VALUE or reply.body.get("code") == "storage_unavailable"
                require(is_right, reply.body)

        def states(path: str) -> set[int]:
            return {service.call("GET", path).status for service in (one, other)}

        with repeating([use] * 8):
            for mode in ("fast", "immediate"):
                time.sleep(1.5)
                database.stop(mode)
                try:
                    require(states("/readyz") == {503} and states("/healthz") == {200}, "the outage does not show")
                finally:
                    database.start()
                started = time.monotonic()
                while states("/readyz") != {200}:
                    require(time.monotonic() < started + 60, "no recovery")
                recoveries.append(time.monotonic() - started)
        for path in paths:
            require(other.call("POST", f"{path}/solve", EXAMPLE_REQUEST).body.get("value") == EXAMPLE_VALUE, path)
        require(statuses[503] > 0, "no request met the outage")
    print(f"restart: answers by status {dict(statuses)}; ready again within {max(recoveries):.2f} s")


def overload(seconds: int = 60) -> None:
    """Two workers and a queue of 16 hold 18 callers, and 180 call."""
    problem = generate(features=5000, correlated=True, unplanted=True)
    with serving("--workers", "2", "--queue-length", "16") as service:
        path, statuses, memory, health = service.upload(problem["model"]), Counter[int](), [], []
        value = service.call("POST", f"{path}/solve", problem["request"]).body["value"]
        require(value is not None, "the first solve has no value")

        def call() -> None:
            reply = service.call("POST", f"{path}/solve", problem["request"])
            statuses[reply.status] += 1
            require(reply.body.get("value") == value or reply.body.get("code") == "overloaded", reply.body)
            # A refused caller pauses, or the machine's ports would run out before the service does.
            time.sleep(0.2 if reply.status == 503 else 0)

        with repeating([call] * 180):
            for _ in range(seconds):
                time.sleep(1)
                memory.append(service.memory() / 1e6)
                health.append(service.call("GET", "/healthz"))
    early, late = statistics.median(memory[seconds // 6 : seconds // 3]), statistics.median(memory[-seconds // 6 :])
    require(set(statuses) == {200, 503} and all(reply.status == 200 for reply in health), statuses)
    require(late < 1.2 * early + 16, f"memory grew from {early:.0f} to {late:.0f} MB")
    print(f"overload: {dict(statuses)} in {seconds} s; memory {early:.0f} MB early, {late:.0f} MB late;", end="")
    print(f" slowest /healthz {1e3 * max(reply.seconds for reply in health):.0f} ms")


def excesses() -> Iterator[tuple[str, object, str]]:
    """Each is a name, an upload, and the code that it must get."""
    bomb = gzip.compress(b" " * (1 << 24)) * 256
    doubling = "imports\n L{0} as a\n L{0} as b\nfeatures\n R\n  optional\n   a.R\n   b.R"
    imports = {f"L{level}.uvl": doubling.format(level + 1) for level in range(1, 22)} | {"L22.uvl": "features\n R"}
    yield "size", b" " * (129 << 20), "too_large"
    yield "size after gzip", bomb, "too_large"
    past_a_limit: dict[str, object] = {
        "features": b"features\n R\n  optional\n" + b"".join(b"   F%d\n" % at for at in range(1_000_000)),
        "tree depth": b"<featureModel><struct>" + b"".join(b"<and name='%d'>" % at for at in range(1_000_000)),
        "formula depth": b"features\n R\nconstraints\n " + b"(" * 50_000_000,
        "XML formula depth": b"<featureModel><struct><and name='R'/></struct><constraints><rule>"
        + b"<not>" * 9_000_000,
        "JSON depth": b"[" * 50_000_000,
        "JSON values": b'{"root": [' + b"0," * 60_000_000 + b"0]}",
        "cardinalities": b"features\n R cardinality [1..99999]\n  optional\n   A cardinality [1..99999]",
        "imports": {"source": doubling.format(1), "imports": imports},
        "DIMACS variables": b"p cnf 4000000000 0",
        "attributes": {"root": {"name": "R", "attributes": {f"a{at}": 1 for at in range(257)}}},
        "k": {"root": {"name": "R"}, "flatten": {"k": 10**9}},
        "totals": b"features\n R cardinality [1000] {v 1e16}",
    }
    for name, body in past_a_limit.items():
        yield name, body, "limit_exceeded"


def limits() -> None:
    with serving("--workers", "2", command=("prlimit", f"--data={MEMORY_CAP}", BINARY)) as service:
        path = service.upload(EXAMPLE)
        cases = [(name, "/models", body, code) for name, body, code in excesses()]
        cases.append(
            ("points", f"{path}/tradeoff", EXAMPLE_REQUEST | {"vary": "cpu", "points": 201}, "invalid_request")
        )
        cases.append(("time", f"{path}/solve", EXAMPLE_REQUEST | {"time_limit_ms": 60_001}, "invalid_request"))
        cases.append(("request size", f"{path}/solve", b" " * (33 << 20), "too_large"))
        slowest = (0.0, "")
        for name, route, body, code in cases:
            reply = service.call("POST", route, body)
            require(reply.body.get("code") == code, f"{name}: {reply.body}")
            require(service.call("POST", f"{path}/solve", EXAMPLE_REQUEST).body["value"] == EXAMPLE_VALUE, name)
            slowest = max(slowest, (reply.seconds, name))
        print(f"limits: {len(cases)} refused under a cap of {MEMORY_CAP >> 20} MiB;", end="")
        print(f" peak {service.memory('VmHWM') >> 20} MiB; slowest {slowest[0]:.2f} s ({slowest[1]})")


def schema() -> None:
    """Once on any id, and once on a stored model, so that the routes' own checks are reached."""
    with serving("--max-time-limit-ms", "200") as service, tempfile.TemporaryDirectory() as folder:
        command = ["schemathesis", "--config-file", ROOT / "scripts/schemathesis.toml", "run", ROOT / "openapi.yaml"]
        with open(f"{folder}/pinned.toml", "w") as pinned:
            model_id = service.upload(EXAMPLE).split("/")[-1]
            pinned.write(
                f'{(ROOT / "scripts/schemathesis.toml").read_text()}\n[parameters]\n"path.id" = "{model_id}"\n'
            )
        on_model = [*command[:2], pinned.name, *command[3:], "--include-path-regex=id", "--exclude-method=DELETE"]
        for arguments in (on_model, command):
            require(subprocess.call([*map(str, arguments), "--url", service.url], cwd=folder) == 0, "schemathesis")


if __name__ == "__main__":
    trials: dict[str, Callable[[], None]] = {
        "crash": crash,
        "restart": restart,
        "locked": locked,
        "full-disk": full_disk,
        "standby": standby,
        "connecting": connecting,
        "overload": overload,
        "limits": limits,
        "schema": schema,
    }
    groups = {"outage": ["restart", "locked", "full-disk", "standby", "connecting"]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=[*trials, *groups], default=list(trials))
    for name in parser.parse_args().only:
        for trial in groups.get(name, [name]):
            trials[trial]()
            sys.stdout.flush()
