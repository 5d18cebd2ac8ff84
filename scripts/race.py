"""Races featurefit against HiGHS, on generated models or on your own.

Our time is the whole HTTP request. HiGHS's is what it takes, inside its solver, to find an answer as good as ours.
"""

import argparse
import json
import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import highspy
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from service import BINARY, Service, generate, serving

Trace = list[tuple[float, float]]  # seconds, and the best value so far


def highs(program: Path, target: float | None, seconds: float) -> tuple[float, Trace]:
    """Returns the time to reach the target, and the answers found on the way."""
    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "time_limit": seconds, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(name, value)
    solver.readModel(str(program))
    # The target is defined for minimising.
    sign = -1 if solver.getObjectiveSense()[1] == highspy.ObjSense.kMaximize else 1
    scaled = re.search(r"^\\ The objective is the request's times (\S+)$", program.read_text("utf-8"), re.MULTILINE)
    scale = float(scaled[1]) if scaled else 1.0
    costs = [sign * cost for cost in solver.getLp().col_cost_]
    solver.changeObjectiveSense(highspy.ObjSense.kMinimize)
    solver.changeColsCost(len(costs), list(range(len(costs))), costs)
    if target is not None:
        solver.setOptionValue("objective_target", sign * scale * target + 1e-6)
    trace: Trace = []
    started = time.perf_counter()
    solver.cbMipImprovingSolution.subscribe(
        lambda event: trace.append((time.perf_counter() - started, sign * event.data_out.objective_function_value))
    )
    solver.run()
    return min(seconds, time.perf_counter() - started), [(spent, value / scale) for spent, value in trace]


def timed(service: Service, path: str, request: object) -> tuple[float, Any]:
    replies = [service.call("POST", f"{path}/solve", request) for _ in range(3)]
    return statistics.median(reply.seconds for reply in replies), replies[0].body


def race(service: Service, model: Path, request_file: Path, seconds: float, axes: Axes | None) -> float:
    request = json.loads(request_file.read_text())
    path = service.upload(subprocess.check_output([BINARY, "convert", model]))
    ours, answer = timed(service, path, request)
    if answer.get("value") is None:
        raise SystemExit(f"{model.name}: no answer to race for: {answer}")
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "program.lp")
        subprocess.run([BINARY, "convert", model, "--request", request_file, "-o", program], check=True)
        theirs, trace = highs(program, answer["value"], seconds)
        if axes:
            trace = highs(program, None, seconds)[1]
    sign = 1 if "maximize" in request else -1
    if any(sign * value > sign * answer["bound"] + 1e-6 for _, value in trace):
        raise SystemExit(f"{model.name}: HiGHS passed our bound of {answer['bound']}")
    print(f"{model.stem:28} {answer['value']:>10} gap {answer['gap']:.2%} {ours * 1e3:7.1f} ms", end="")
    print(f"  HiGHS {theirs * 1e3:6.0f} ms{' (its limit)' if theirs == seconds else ''}  {theirs / ours:.0f}x")
    if axes:
        efforts: list[dict[str, float]] = [{"gap": 0, "time_limit_ms": ms} for ms in (10, 100, 1000)]
        efforts += [{"gap": 0.1}, {}]
        points = [timed(service, path, request | effort) for effort in efforts]
        draw(axes, model.stem, [(spent, reply["value"]) for spent, reply in points], trace, answer["bound"])
    return theirs / ours


def draw(axes: Axes, title: str, ours: Trace, theirs: Trace, bound: float) -> None:
    for label, trace, colour in (("featurefit", sorted(ours), "#2456d6"), ("HiGHS", theirs, "#d95f02")):
        qualities = [100 - 100 * abs(bound - value) / max(abs(bound), abs(value), 1e-9) for _, value in trace]
        axes.step([1e3 * spent for spent, _ in trace], qualities, "o-", where="post", label=label, color=colour)
    axes.set(title=title, xscale="log", xlabel="ms", ylabel="% of the proven bound", ylim=(98, 100.05))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="MODEL REQUEST", help="a model, and a request as JSON")
    parser.add_argument("--seconds", type=float, default=10.0, help="HiGHS's time limit")
    parser.add_argument("--plot", type=Path, help="draw quality against time for the first three races")
    options = parser.parse_args()
    if len(options.files) % 2:
        parser.error("each model needs a request")
    with tempfile.TemporaryDirectory() as folder, serving() as service:
        pairs = list(zip(options.files[::2], options.files[1::2], strict=True))
        for seed, features in enumerate([] if pairs else [300, 3_000, 30_000] * 3):
            model, request = Path(folder, f"{features}-features-seed-{seed}.json"), Path(folder, f"request-{seed}.json")
            settings = {"features": features, "seed": seed, "correlated": seed < 6, "tightness": (20, 8, 14)[seed // 3]}
            generate(**settings, unplanted=True, model=model, request=request)
            pairs.append((model, request))
        figure = Figure((12, 3.6), layout="constrained")
        plots = iter(figure.subplots(1, min(3, len(pairs)), squeeze=False).flat if options.plot else [])
        ratios = [race(service, model, request, options.seconds, next(plots, None)) for model, request in pairs]
    print(f"geometric mean {statistics.geometric_mean(ratios):.0f}x, least {min(ratios):.1f}x")
    if options.plot:
        figure.savefig(options.plot, dpi=90)


if __name__ == "__main__":
    main()
