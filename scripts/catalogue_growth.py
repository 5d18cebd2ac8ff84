"""Measures what a range and a table cost as they grow, and new prices against a full upload. It needs Linux."""

import json
import random
import statistics
from typing import Any

from service import require, serving

REPEATS = 5
REQUEST = {"maximize": "score", "limits": {"price": 4000}}


def catalogue(features: list[dict[str, Any]], **rest: object) -> dict[str, Any]:
    return {"root": {"name": "root", "groups": [{"kind": "mandatory", "features": features}]}, **rest}


def with_ranges(values: int) -> dict[str, Any]:
    """Twenty quantities, each with a volume price."""
    rng = random.Random(0)
    span = {"min": 0, "max": 100, "step": 100 / values}
    features = [
        {"name": f"Q{at}", "range": span, "per_unit": {"price": rng.randint(5, 9), "score": rng.randint(1, 9)}}
        for at in range(20)
    ]
    offers = [{"name": f"A{at}", "when": f"Q{at} >= 60", "per_unit": {f"Q{at}": {"price": -1}}} for at in range(20)]
    return catalogue(features, adjustments=offers)


def with_compared_ranges(values: int) -> dict[str, Any]:
    """The same, in pairs of which one may not exceed the other."""
    return with_ranges(values) | {"constraints": [f"Q{at} <= Q{at + 1}" for at in range(0, 20, 2)]}


def with_table(rows: int) -> dict[str, Any]:
    """One table of random rows, over six columns of forty options."""
    rng = random.Random(0)
    columns = {f"C{column}": [f"C{column}_{at}" for at in range(40)] for column in range(6)}

    def option(name: str) -> dict[str, Any]:
        return {"name": name, "attributes": {"price": rng.randint(100, 1500), "score": rng.randint(1, 999)}}

    features = [
        {"name": name, "groups": [{"kind": "alternative", "features": [*map(option, options)]}]}
        for name, options in columns.items()
    ]
    allowed = [[rng.choice(options) for options in columns.values()] for _ in range(rows)]
    return catalogue(features, tables=[{"columns": [*columns], "allowed": allowed}])


def measure(model: dict[str, Any]) -> dict[str, float]:
    body = json.dumps(model).encode()
    with serving() as service:
        uploads = [service.call("POST", "/models", body) for _ in range(REPEATS)]
        require(all(reply.status == 201 for reply in uploads), uploads[0].body)
        base = uploads[0].body["id"]
        solves = [service.call("POST", f"/models/{base}/solve", REQUEST) for _ in range(REPEATS)]
        require(all(reply.body.get("value") for reply in solves), solves[0].body)
        prices = {"base": base, "attributes": {"root": {"price": 1}}}
        updates = [service.call("POST", "/models", prices) for _ in range(REPEATS)]
        require(all(reply.status == 201 for reply in updates), updates[0].body)
    replies = {"upload": uploads, "solve": solves, "new prices": updates}
    return {name: 1e3 * statistics.median(reply.seconds for reply in some) for name, some in replies.items()}


def main() -> None:
    for unit, make, sizes in (
        ("values", with_ranges, (100, 1_000, 10_000, 100_000)),
        ("compared values", with_compared_ranges, (100, 1_000, 10_000)),
        ("rows", with_table, (1_000, 10_000, 100_000)),
    ):
        before: dict[str, float] = {}
        for size in sizes:
            now = measure(make(size))
            cells = [
                f"{name} {time:.1f} ms" + (f" (x{time / before[name]:.1f})" if before else "")
                for name, time in now.items()
            ]
            print(f"{size:,} {unit}: {', '.join(cells)}")
            before = now


if __name__ == "__main__":
    main()
