"""The command beside its baselines, in turns and in one run. Needs pandas and h5py, and Linux.

usage: baselines.py BINARY CASE

table            a plant's year of simulated levels, beside pandas.read_csv
hdf5             simulated samples in chunks, beside the same in one piece
run DIR COMMAND  `analyze DIR`, beside a COMMAND that prints the milliseconds of one spectrum
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

TURNS = 5
MACHINES = 200
HOURS = 8760
# One machine in so many wears, through the last quarter of its record.
WEARING = 20


@dataclass
class Cost:
    wall_s: float
    processor_s: float
    peak_mb: float


def cost_of(*command: str | Path) -> Cost:
    start_s = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    wall_s = time.perf_counter() - start_s
    if status != 0:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return Cost(wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000)


def apart(job: Callable[..., float], *arguments: object) -> float:
    """Runs `job` in a process of its own: a child's peak memory starts from its parent's."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(job, *arguments).result()


def tell(what: str, ratios: list[float]) -> None:
    print(f"{what}: {statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})")


def write_levels(path: Path, machines: int, hours: int) -> float:
    import numpy as np
    import pandas as pd

    random = np.random.default_rng(1)
    names = np.array([f"pump {number:04}" for number in range(machines)])
    usual = random.lognormal(0, 0.3, (2, 1, machines)) * np.array([2.0, 0.4])[:, None, None]
    for first in range(0, hours, 1000):
        hour = np.arange(first, min(first + 1000, hours))
        wear = np.outer(np.clip(4 * hour / hours - 3, 0, 1), np.arange(machines) % WEARING == 0)
        levels = usual * random.lognormal(0, 0.08, (2, len(hour), machines))
        times = pd.Timestamp("2010-01-01") + pd.to_timedelta(hour, unit="h")
        rows = {
            "time": times.astype(str).repeat(machines),
            "machine": np.tile(names, len(hour)),
            "velocity (mm/s)": (levels[0] * np.exp(0.6 * wear)).round(3).ravel(),
            "acceleration (g)": (levels[1] * np.exp(1.8 * wear)).round(4).ravel(),
        }
        pd.DataFrame(rows).to_csv(path, mode="a", header=first == 0, index=False)
    return path.stat().st_size / 1e6


def pandas_s(path: Path) -> float:
    import pandas as pd

    start_s = time.perf_counter()
    pd.read_csv(path, parse_dates=["time"])
    return time.perf_counter() - start_s


def table(binary: str, desk: Path) -> None:
    def analyze(name: str, machines: int) -> Cost:
        shutil.rmtree(desk / "out", ignore_errors=True)
        cost = cost_of(binary, "analyze", desk / name, "--no-report", "--out", desk / "out")
        found = json.loads((desk / "out/summary.json").read_text())["machines"]
        alarms = sum(machine["state"] != "healthy" for machine in found)
        if (len(found), alarms) != (machines, machines // WEARING):
            sys.exit(f"{name}: {alarms} alarms among {len(found)} machines")
        print(f"{name}: {cost}")
        return cost

    shapes = {
        "year": (MACHINES, HOURS),
        "ten times the machines": (10 * MACHINES, HOURS),
        "ten times the hours": (MACHINES, 10 * HOURS),
    }
    for name, shape in shapes.items():
        print(f"{name}: {apart(write_levels, desk / f'{name}.csv', *shape):.0f} MB")
    ratios: dict[str, list[float]] = {name: [] for name in shapes}
    for _ in range(TURNS):
        baseline_s = apart(pandas_s, desk / "year.csv")
        print(f"pandas: {baseline_s:.2f} s")
        times_s = {name: analyze(f"{name}.csv", shape[0]).wall_s for name, shape in shapes.items()}
        for name, time_s in times_s.items():
            ratios[name].append(time_s / (baseline_s if name == "year" else times_s["year"]))
    for name, own in ratios.items():
        tell(f"{name} over {'pandas' if name == 'year' else 'the year'}", own)


LAYOUTS: dict[str, dict[str, object]] = {
    "contiguous": {},
    "h5py's chunks": {"chunks": True},
    "chunks of 1024 rows": {"chunks": (1024, 4)},
    "chunks of one channel": {"chunks": (65536, 1)},
    "gzip": {"chunks": True, "compression": "gzip", "shuffle": True},
}


def write_samples(path: Path, layout: str) -> float:
    import h5py
    import numpy as np

    samples = np.random.default_rng(1).normal(size=(25_600 * 120, 4)).astype("f4")
    with h5py.File(path, "w") as file:
        file.create_dataset("acceleration", data=samples, **LAYOUTS[layout])
    return path.stat().st_size / 1e6


def hdf5(binary: str, desk: Path) -> None:
    def diagnose_s(layout: str) -> float:
        # One channel is diagnosed, so that reading all four is much of the work.
        rig = ("--fs", "25600", "--rpm", "1480", "--bearing", "6205", "--channel", "1")
        path = desk / f"{layout}.h5"
        return cost_of(binary, "diagnose", path, *rig, "--out", desk / "out").processor_s

    for layout in LAYOUTS:
        apart(write_samples, desk / f"{layout}.h5", layout)
    turns = [{layout: diagnose_s(layout) for layout in LAYOUTS} for _ in range(TURNS)]
    tell("contiguous, seconds of processor time", [turn["contiguous"] for turn in turns])
    for layout in list(LAYOUTS)[1:]:
        tell(f"{layout} over contiguous", [turn[layout] / turn["contiguous"] for turn in turns])


def run(binary: str, desk: Path, folder: str, *baseline: str) -> None:
    ratios = []
    for _ in range(TURNS):
        printed = subprocess.run(baseline, check=True, capture_output=True, text=True).stdout
        spectrum_s = float(printed.splitlines()[-1].split()[0]) / 1000
        cost = cost_of(binary, "analyze", folder, "--no-cache", "--out", desk)
        summary = json.loads((desk / "summary.json").read_text())
        spectra = summary["snapshots"] * len(summary["channels"])
        print(f"{cost}; the baseline's {spectra} spectra: {spectra * spectrum_s:.1f} s")
        ratios.append(spectra * spectrum_s / cost.wall_s)
    tell("the baseline over `analyze`", ratios)


def main() -> None:
    cases: dict[str, Callable[..., None]] = {"table": table, "hdf5": hdf5, "run": run}
    if len(sys.argv) < 3 or sys.argv[2] not in cases:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as desk:
        cases[sys.argv[2]](sys.argv[1], Path(desk), *sys.argv[3:])


if __name__ == "__main__":
    main()
