"""Reruns the experiments of the paper's section 6 on planted problems, and draws them."""

import argparse
import os
import statistics
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from tqdm import tqdm

from service import ROOT, Service, generate, serving

PAPER, AUTO, EXACT = "ratio + M-HEU", "auto", "exact (auto, gap 0)"
PAPERS_K = 2500
FILTERS = ["ratio", "spread", "value", "random", "even"]
COLOURS = {PAPER: "#d95f02", AUTO: "#2456d6", EXACT: "#333333"}
MMKP: dict[str, object] = {"flat": True, "sets": 50, "features": 1051}


@dataclass
class Trial:
    """One problem. `scores` are per cent of the optimum, by method; no answer scores 0."""

    plot: str
    x: float
    settings: dict[str, object]
    k: int = PAPERS_K
    filters: Sequence[str] = ("ratio",)
    tightness: float = 0
    scores: dict[str, float] = field(default_factory=dict)
    milliseconds: dict[str, float] = field(default_factory=dict)


def plan(repeats: int, histograms: dict[int, int]) -> list[Trial]:
    trials: list[Trial] = []

    def add(plot: str, x: float, settings: dict[str, object], times: int = repeats) -> list[Trial]:
        # As in the paper, half the problems have values that follow resource use.
        new = [Trial(plot, x, {**settings, "seed": len(trials) + at, "correlated": at % 2 == 1}) for at in range(times)]
        trials.extend(new)
        return new

    for sets in (10, 25, 50, 75, 100):
        add("sets", sets, {**MMKP, "sets": sets, "features": 1 + 21 * sets, "tightness": sets / 5})
    for items in (10, 100, 500, 2000, 10_000):
        settings = {**MMKP, "sets": 10, "features": 1 + 10 * (items + 1), "tightness": 3}
        for trial in add("items per set", items, settings, max(2, repeats // (1 + items // 2000))):
            trial.k = 10_000
    for least in (1, 10, 25, 50, 75, 90):
        add("minimum use (% of the largest)", least, {**MMKP, "min_use": least, "tightness": 3})
    for tightness in (0.5, 1, 1.3, 1.65, 2, 3, 5, 10):
        add("tightness asked for", tightness, {**MMKP, "tightness": tightness})
    for resources in (2, 5, 10, 25, 50, 95):
        add("resources, tightness 5", resources, {**MMKP, "resources": resources, "tightness": 5})
        add("resources, tightness 1.55", resources, {**MMKP, "resources": resources, "tightness": 1.55})
    for share in (10, 30, 50, 70, 90):
        add("XOR share (%)", share, {"xor_share": share / 100})
    for k in (5, 25, 100, 400, 2500):
        for trial in add("K, by filter with M-HEU", k, {}):
            trial.k, trial.filters = k, FILTERS
    for groups in (5, 10, 20, 30, 50, 80):
        settings = {**MMKP, "sets": groups, "features": 1 + 6 * groups, "tightness": groups / 3, "unplanted": True}
        add("XOR groups", groups, settings)
    for features, count in histograms.items():
        for at, trial in enumerate(add(f"{features:,} features", 0, {"features": features}, count)):
            trial.settings["tightness"] = 2 + at // 2 % 19
    return trials


def run(service: Service, trial: Trial) -> None:
    problem = generate(**trial.settings)
    path = service.upload({**problem["model"], "flatten": {"k": trial.k, "filter": trial.filters, "value": "value"}})
    methods: dict[str, dict[str, object]] = {AUTO: {}}
    methods |= {f"{name} + M-HEU": {"algorithm": "m-heu", "filter": name} for name in trial.filters}
    if problem["optimum"] is None:
        methods[EXACT] = {"gap": 0, "time_limit_ms": 60_000}
    answers = {
        name: service.call("POST", f"{path}/solve", problem["request"] | more).body for name, more in methods.items()
    }
    service.call("DELETE", path)
    optimum = problem["optimum"] or answers[EXACT]["bound"]
    for name, answer in answers.items():
        if not (answer["value"] or 0) <= optimum <= answer["bound"]:
            raise RuntimeError(f"{name} contradicts the optimum {optimum} of {trial.settings}")
        trial.scores[name] = 100 * (answer["value"] or 0) / optimum if optimum else 100
        trial.milliseconds[name] = answer["stats"]["elapsed_ms"]
    trial.tightness = answers[PAPER]["tightness"]


def draw_sweep(axes: Axes, plot: str, trials: list[Trial]) -> None:
    is_timing = plot == "XOR groups"
    xs = sorted({trial.x for trial in trials})
    for method in trials[0].scores:
        figures = [[(t.milliseconds if is_timing else t.scores)[method] for t in trials if t.x == x] for x in xs]
        means = [statistics.mean(values) for values in figures]
        colour = COLOURS.get(method) or f"C{1 + FILTERS.index(method.split()[0])}"
        axes.plot(xs, means, marker="o", markersize=4, label=method, color=colour)
        print(f"{plot}, {method}: " + ", ".join(f"{x:g}: {mean:.2f}" for x, mean in zip(xs, means, strict=True)))
    axes.set(xlabel=plot, ylabel="mean solve time (ms)" if is_timing else "mean % of the optimum")
    axes.set(xscale="log" if xs[-1] > 100 * xs[0] else "linear", yscale="log" if is_timing else "linear")
    if not is_timing:
        axes.set_ylim(min(80, axes.get_ylim()[0]), 101)
    if plot.startswith("tightness"):
        axes.axvline(1.65, color="grey", linestyle=":", label="the paper's drop-off")
    axes.grid(alpha=0.3)
    axes.legend(fontsize=8)


def draw_histogram(axes: Axes, plot: str, trials: list[Trial]) -> None:
    for method in (PAPER, AUTO):
        scores = [trial.scores[method] for trial in trials]
        summary = f"{method}: mean {statistics.mean(scores):.3f}%, worst {min(scores):.2f}%"
        axes.hist(scores, bins=50, range=(0, 100), label=summary, color=COLOURS[method], alpha=0.75)
        tightness = statistics.median(trial.tightness for trial in trials)
        print(f"{plot}, {len(trials)} problems of median tightness {tightness:.1f}, {summary}")
    axes.set(title=f"{len(trials):,} problems of {plot}", xlabel="% of the optimum", ylabel="problems", yscale="log")
    axes.legend(fontsize=8, loc="upper left")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", choices=["quick", "full"])
    parser.add_argument("--out", type=Path, help="default: docs/plots for the full size, target/plots for the quick")
    options = parser.parse_args()
    is_full = options.size == "full"
    trials = plan(30, {1000: 2000, 10_000: 200}) if is_full else plan(2, {1000: 20, 10_000: 2})
    with serving() as service, ThreadPoolExecutor(os.cpu_count()) as pool:
        list(tqdm(pool.map(lambda trial: run(service, trial), trials), total=len(trials), unit="problem"))

    plots = defaultdict(list)
    for trial in trials:
        plots[trial.plot].append(trial)
    sweeps, histograms = Figure((13, 10), layout="constrained"), Figure((11, 3.8), layout="constrained")
    for axes, (plot, own) in zip([*sweeps.subplots(3, 3).flat, *histograms.subplots(1, 2)], plots.items(), strict=True):
        (draw_histogram if plot.endswith("features") else draw_sweep)(axes, plot, own)
    folder = options.out or ROOT / ("docs/plots" if is_full else "target/plots")
    folder.mkdir(parents=True, exist_ok=True)
    sweeps.savefig(folder / "sweeps.png", dpi=90)
    histograms.savefig(folder / "histograms.png", dpi=90)


if __name__ == "__main__":
    main()
