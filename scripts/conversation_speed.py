"""Measures `near`, `prefer`, `alternatives` and `preview` over HTTP, against a plain solve of the same request."""

import argparse
import random
import statistics
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from service import Service, require, serving

REPEATS = 11
CUSTOMERS = 5
EARLIER_CLICKS = 30

Request = dict[str, Any]


def goals(service: Service, path: str, cost: str, value: str) -> dict[str, Request]:
    """The cheapest product, and the best one for a budget halfway between that and the best of all."""
    cheapest: Request = {"minimize": cost}
    ends = [service.call("POST", f"{path}/solve", end).body["totals"][cost] for end in (cheapest, {"maximize": value})]
    return {"cheapest": cheapest, "budget": {"maximize": value, "limits": {cost: round(sum(ends) / 2)}}}


def comparisons(
    service: Service, path: str, goal: Request, rng: random.Random
) -> Iterator[tuple[str, str, Request, Request]]:
    """One customer's requests: a name, a route, the request, and the plain one. Their clicks are random options."""
    options = service.call("POST", f"{path}/propagate", {}).body["open"]
    wishes = [{"include": [name]} for name in rng.sample(options, min(EARLIER_CLICKS, len(options)))]
    product = service.call("POST", f"{path}/solve", goal | {"prefer": wishes}).body
    basket = {field: product[field] for field in ("selected", "values", "counts")}
    click = goal | {"include": [rng.choice([name for name in options if name not in basket["selected"]])]}
    yield "near", "solve", click | {"near": basket}, click
    yield "prefer", "solve", click | {"prefer": wishes}, click
    yield "alternatives", "solve", click | {"alternatives": {"count": 5}}, click
    if "limits" not in goal:
        every_option = [*options, *service.call("POST", f"{path}/propagate", {}).body["selected"]]
        yield "preview", "preview", goal | {"features": every_option}, goal


def measure(upload: Path, cost: str, value: str) -> None:
    with serving() as service:
        path = service.upload(upload.read_bytes())
        for label, goal in goals(service, path, cost, value).items():
            ratios, plain_times = defaultdict(list), []
            unproven: dict[str, int] = defaultdict(int)
            for customer in range(CUSTOMERS):
                for name, route, request, plain in comparisons(service, path, goal, random.Random(customer)):
                    pairs = [
                        (service.call("POST", f"{path}/{route}", request), service.call("POST", f"{path}/solve", plain))
                        for _ in range(REPEATS)
                    ]
                    answer = pairs[0][0]
                    require(answer.status == 200, answer.body)
                    unproven[name] += not all(one["proven"] for one in answer.body.get("previews", [answer.body]))
                    ours, theirs = (
                        statistics.median(reply.seconds for reply in side) for side in zip(*pairs, strict=True)
                    )
                    ratios[name].append(ours / theirs)
                    plain_times.append(theirs)
            cells = [
                f"{name} x{statistics.geometric_mean(some):.1f} (worst {max(some):.1f}, {unproven[name]} unproven)"
                for name, some in ratios.items()
            ]
            print(f"{upload.stem}, {label}, {1e3 * statistics.median(plain_times):.2f} ms: {', '.join(cells)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("uploads", nargs="+", type=Path, help="bodies for POST /models")
    parser.add_argument("--cost", default="cost", help="the attribute to minimise or limit")
    parser.add_argument("--value", default="value", help="the attribute to maximise")
    options = parser.parse_args()
    for upload in options.uploads:
        measure(upload, options.cost, options.value)


if __name__ == "__main__":
    main()
