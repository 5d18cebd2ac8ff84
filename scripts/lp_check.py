"""Writes small models as LP files, has HiGHS solve them, and compares each optimum with featurefit's."""

import argparse
import json
import random
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import highspy

from service import BINARY, EXAMPLE

ODD_NAMES = ["End", "x1", "Subject To", "a: b <= 1", 'say "\\', "two\nlines", "/* Größe", "long " * 500]
# The random models' weights are a base plus a few steps, so that one step decides what fits.
WEIGHTS = [("0", "1"), ("0", "0.01"), ("0", "1e-9"), ("1", "1e-9"), ("33333", "0.01"), ("0", "1e15"), ("1e16", "1")]
VALUE_STEPS = ["1", "0.001", "1e-9", "1e14"]


@dataclass
class Case:
    name: str
    model: str
    request: str
    # Worked out by hand, for the cases that have it.
    optimum: str | None = None


def uvl(tree: list[str], *constraints: str) -> str:
    return "\n ".join(["features", "R", *(f" {line}" for line in tree)]) + "\n ".join(["\nconstraints", *constraints])


def fixed_cases() -> Iterator[Case]:
    example = EXAMPLE.decode()
    yield Case("example", example, '{"maximize": "accuracy", "limits": {"cpu": 114, "cost": 330}}', "0.866")
    yield Case(
        "pins", example, '{"minimize": "cost", "include": ["Zoom"], "exclude": ["PCA"], "counts": {"Camera": 2}}'
    )
    yield Case("weights", example, '{"maximize": {"accuracy": 100, "cost": -0.1}, "limits": {"staff": {"min": 2}}}')
    yield Case("contradiction", example, '{"minimize": "cost", "limits": {"cpu": {"min": 9, "max": 8}}}', "infeasible")
    yield Case("no objective", uvl(["optional", " A {v 0}"]), '{"maximize": "v"}', "0")

    nested = uvl(["optional", " A cardinality [2..3] {v 1, w 2}", "  optional", "   B cardinality [0..2] {v 3, w 1}"])
    yield Case("cardinalities", nested, '{"maximize": "v", "limits": {"w": 9}}', "14")
    yield Case("nested count", nested, '{"minimize": "w", "counts": {"B": 5}}', "11")

    tenths = uvl(["optional", " A {v 1, w 0.1}", " B {v 1, w 0.2}"])
    yield Case("decimals", tenths, '{"maximize": "v", "limits": {"w": 0.3}}', "2")
    yield Case("just under", tenths, '{"maximize": "v", "limits": {"w": 0.2999999999999}}', "1")
    tiny = uvl(["optional", " A {v 2e-9, w 1e-9}", " B {v 3e-9, w 1e-9}"])
    yield Case("tiny", tiny, '{"maximize": "v", "limits": {"w": 1e-9}}', "3e-9")
    yield Case("tiny weight", tiny, '{"maximize": {"v": 1e-9}}', "5e-18")
    huge = ["alternative", *(f" F{at} {{v {at}, w {3 * 10**17 + at}}}" for at in (1, 2, 3))]
    yield Case("huge limit", uvl(huge), '{"maximize": "v", "limits": {"w": 300000000000000002}}', "2")
    yield Case("huge minimum", uvl(huge), '{"minimize": "v", "limits": {"w": {"min": 300000000000000002}}}', "2")
    yield Case("huge, too low", uvl(huge), '{"maximize": "v", "limits": {"w": 3e17}}', "infeasible")
    yield Case("huge rule", uvl(huge, "F1 | sum(w) == 300000000000000002"), '{"maximize": "v"}', "2")
    yield Case("huge weight", uvl(huge), '{"maximize": {"v": 1e25}}', "3e25")

    members = [{"name": name, "attributes": {"v": at + 1, "w": 1}} for at, name in enumerate(ODD_NAMES)]
    odd = {"root": {"name": "Maximize", "groups": [{"kind": "or", "features": members}]}}
    yield Case("odd names", json.dumps(odd), '{"maximize": "v", "limits": {"w": 2}}', "15")


def random_case(seed: int) -> Case:
    rng = random.Random(seed)
    base, step = map(Decimal, WEIGHTS[seed % len(WEIGHTS)])
    value_step = Decimal(rng.choice(VALUE_STEPS))
    weights = [rng.choice([1, 1, 1, -1]) * (base + step * rng.randint(1, 9)) for _ in range(8)]
    tree = []
    for at, weight in enumerate(weights):
        if at % 4 == 0:
            tree.append(rng.choice(["optional", "optional", "or", "alternative", "[2..3]"]))
        cardinality = rng.choice(["", "", "", "cardinality [1..2]"])
        tree.append(f" F{at} {cardinality} {{v {value_step * rng.randint(-20, 99):f}, w {weight:f}}}")

    def near_a_total() -> str:
        return f"{sum(rng.sample(weights, 3)) - step * rng.randint(0, 1):f}"

    a, b, c = (f"F{at}" for at in rng.sample(range(8), 3))
    rules = [
        f"{a} => {b} | {b} | !{c}",
        f"{a} <=> !({b} & {c})",
        f"{a} | !{a} | {b}",
        f"{a} => sum(w) < {near_a_total()}",
        f"{a} | sum(w) == {near_a_total()}",
        f"{b} => avg(w) >= {rng.choice(weights):f}",
        f"{a}.w + 2 * {b}.w != {c}.w | {c}",
    ]
    limit = f'{{"{rng.choice(["max", "min"])}": {near_a_total()}}}'
    request = f'{{"{rng.choice(["maximize", "minimize"])}": "v", "limits": {{"w": {limit}}}}}'
    return Case(f"seed {seed}", uvl(tree, rng.choice(rules)), request)


def random_catalogue(seed: int) -> Case:
    rng = random.Random(seed)

    def amounts() -> dict[str, int]:
        return {"v": rng.randint(-5, 20), "w": rng.randint(0, 9)}

    def category(name: str) -> dict[str, Any]:
        options = [{"name": f"{name}{at}", "attributes": amounts()} for at in range(3)]
        return {"name": name, "groups": [{"kind": rng.choice(["alternative", "or", "optional"]), "features": options}]}

    def quantity(name: str) -> dict[str, Any]:
        span = {"min": rng.randint(-2, 2), "max": rng.randint(3, 12), "step": rng.choice([1, 2, 0.5])}
        return {"name": name, "range": span, "per_unit": amounts()}

    groups = [
        {"kind": "mandatory", "features": [category("A"), category("B"), quantity("M")]},
        {"kind": "optional", "features": [quantity("N"), quantity("Free")]},
    ]
    # No row names A2, so forbidden rows always leave a product.
    rows = [[f"A{rng.randrange(2)}", rng.choice([None, "B0", "B1", ["B1", "B2"]])] for _ in range(3)]
    offer = {"name": "offer", "when": rng.choice(["N >= 3", "A0 & B1", "sum(w) > 20"]), "attributes": amounts()}
    model = {
        "root": {"name": "R", "groups": groups},
        "tables": [{"columns": ["A", "B"], rng.choice(["allowed", "forbidden"]): rows}],
        "constraints": [rng.choice(["N => M <= N", "A1 => M > 2", "B2 | N + M != 4"])],
        "adjustments": [offer | {"per_unit": {"M": amounts()}}],
        "unavailable": rng.sample(["N", "Free"], rng.randint(0, 1)),
    }
    values = {rng.choice(["M", "N", "Free"]): {"min": rng.randint(-1, 3), "max": rng.randint(3, 9)}}
    request = {"maximize": "v", "limits": {"w": rng.randint(20, 90)}, "values": values}
    return Case(f"catalogue {seed}", json.dumps(model), json.dumps(request))


def our_optimum(files: list[str]) -> Decimal | None:
    """None if nothing fits."""
    output = subprocess.run([BINARY, "solve", "--json", *files], stdout=subprocess.PIPE, check=False).stdout
    answer = json.loads(output, parse_float=Decimal)
    if answer["status"] not in ("optimal", "infeasible"):
        raise ValueError(f"featurefit proved nothing: {answer}")
    return Decimal(answer["value"]) if answer["status"] == "optimal" else None


def highs_optimum(program: Path) -> Decimal | None:
    """In the request's own units, or None if nothing fits."""
    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    # A warning means that a number was dropped.
    if solver.readModel(str(program)) != highspy.HighsStatus.kOk:
        raise ValueError("HiGHS did not read the file as it is")
    solver.run()
    status = solver.getModelStatus()
    if status == highspy.HighsModelStatus.kInfeasible:
        return None
    if status != highspy.HighsModelStatus.kOptimal:
        raise ValueError(f"HiGHS ended with {status}")
    columns = zip(solver.getLp().col_cost_, solver.getSolution().col_value, strict=True)
    value = sum((Decimal(str(cost)) * round(column) for cost, column in columns), Decimal(0))
    scaled = re.search(r"^\\ The objective is the request's times (\S+)$", program.read_text("utf-8"), re.MULTILINE)
    return value / Decimal(scaled[1] if scaled else 1)


def check(case: Case, folder: Path) -> str:
    """Returns the status that both agree on."""
    (folder / "model").write_text(case.model, "utf-8")
    (folder / "request").write_text(case.request, "utf-8")
    files = [str(folder / "model"), "--request", str(folder / "request")]
    ours = our_optimum(files)
    if case.optimum and ours != (None if case.optimum == "infeasible" else Decimal(case.optimum)):
        raise ValueError(f"featurefit found {ours}, not {case.optimum}")
    program = folder / "program.lp"
    subprocess.run([BINARY, "convert", *files, "-o", str(program)], check=True)
    theirs = highs_optimum(program)
    if theirs != ours:
        raise ValueError(f"HiGHS found {theirs}, and featurefit {ours}")
    return "infeasible" if ours is None else "optimal"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=280, help="how many random models to add")
    seeds = parser.parse_args().seeds
    cases = [*fixed_cases(), *map(random_case, range(seeds)), *map(random_catalogue, range(seeds // 4))]
    outcomes = Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        for case in cases:
            try:
                outcomes[check(case, Path(folder))] += 1
            except ValueError as fault:
                outcomes["failed"] += 1
                print(f"{case.name}: {fault}\n{case.model}\n{case.request}\n")
    print(f"LP files: {dict(outcomes)}")
    if outcomes["failed"] or outcomes["optimal"] < len(cases) / 2:
        raise SystemExit("failed: HiGHS must agree on every model, and most must have an optimum")


if __name__ == "__main__":
    main()
