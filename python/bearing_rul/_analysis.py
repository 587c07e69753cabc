"""The commands `diagnose` and `analyze`, and a plant's machines one by one."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._inputs import (
    AnyPath,
    Frame,
    Options,
    RecordingOptions,
    channel_rows,
    existing,
    keywords,
    on_disk,
)
from ._native import Machine, Verdict
from ._results import Record, Reported, Status, Table, table, warn

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Diagnosis(Reported):
    """The verdict on one recording, with the fields of diagnosis.json.

    The fault "none" stands alone only if `attention` is empty.
    """

    fault: str
    second_fault: str | None
    channel: int
    attention: list[Record]
    conditions: list[Record]
    families: list[Record]
    levels: Record


class Analysis(Reported, Status):
    """One machine's results, with the fields of summary.json.

    Attributes:
        features: The columns of features.csv, for `pandas.DataFrame`.
        history: Each snapshot's file, the state, fault and severity after it, and why it was
            skipped.
    """

    features: Table
    history: Table

    def __init__(self, report: _native.Report) -> None:
        super().__init__(report)
        self.features = table(report.table())
        file, state, fault, severity, skipped = zip(*report.history(), strict=True)
        verdicts = {"file": file, "state": state, "fault": fault}
        self.history = table({**verdicts, "severity": np.array(severity), "skipped": skipped})

    @cached_property
    def forecasts(self) -> Table:
        """The columns of forecast.csv. On a table of levels, the compared methods run only now."""
        assert self._report is not None, "a copy brings its forecasts"
        return table(self._report.forecasts())

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "forecasts": self.forecasts}


class Plant(Reported):
    """Machines, the most urgent first, with the fields of a plant's summary.json.

    Attributes:
        table: The columns of machines.csv, for `pandas.DataFrame`.
    """

    machines: list[Record]
    table: Table

    def __init__(self, report: _native.Report) -> None:
        super().__init__(report)
        self.table = table(report.table())

    @property
    def state(self) -> str | None:
        """The worst state; None if no machine could be analyzed."""
        return self.machines[0].get("state") if self.machines else None


def diagnose(source: ArrayLike | AnyPath, **options: Unpack[RecordingOptions]) -> Diagnosis:
    """Name the fault in one recording.

    Args:
        source: A file, one channel's samples, or samples by channels.
        **options: Those of `analyze` for the machine and the spectrum. Samples need `rate_hz`.
            The bearing and the speed may be left out.
    """
    given = existing(source) if isinstance(source, str | os.PathLike) else channel_rows(source)
    report = _native.diagnose(given, keywords(options, RecordingOptions))
    warn(report.warnings())
    return Diagnosis(report)


def analyze(path: AnyPath | Frame, **options: Unpack[Options]) -> Analysis | Plant:
    """Find the fault, its onset and the remaining life.

    A fact that is not given comes from rig.toml, the files or a recognised data set.

    Args:
        path: A tree of snapshots, a table of overall levels, a folder of tables, or a data frame.
            One machine gives an `Analysis`, and several a `Plant`.
        **options: The keywords below.

    Keyword Args:
        rate_hz: The sample rate.
        rpm: The shaft speed.
        bearing: A name in the `catalogue`, a `Geometry` or `Orders`.
        unit: Of the samples, such as "g", "m/s2" or "mm/s".
        rig: A rig file, in place of the rig.toml beside the recordings.
        speed_tolerance: The share by which the true speed may differ from `rpm` (0.08).
        tacho: The channel with a tachometer's signal.
        pulses_per_turn: The tachometer's (1).
        interval_s: The time between snapshots, if their names and contents do not tell.
        mapping: Keys of the rig file's [mapping], such as {"machine": "Asset"}.
        time_zone: Of times that state none, such as "Europe/Berlin".
        channel: The only channel to use: a name, or a number from 1.
        window: Of the coherence, in samples.
        alpha_max_hz: The highest cyclic frequency.
        band_hz: The lowest and the highest carrier.
        min_rms: A channel with a lower RMS is silent, and the machine stands if all are.
        pause_s: A longer gap between snapshots is no wear (ten usual intervals).
        machine_class: The velocity zones of ISO 20816-3, such as "group2-rigid".
        fleet: A `Fleet`, or its file.
        threshold: A feature and its value at failure, such as ("rms", 0.5).
        horizon_s: The running time for which the probability of failure is given (7 days).
        risk: The probability of failure that you accept (0.1).
        seed: Of the forecasts (1).
        failed: Whether the run ended in failure, so that its forecasts are scored.
        out: A folder for the results and the reports. By default nothing is written.
        all_reports: Whether, among more than 50 machines, those without damage or attention get
            a report too.
    """
    with on_disk(path) as saved:
        report = _native.analyze(saved, keywords(options, Options))
    warn(report.warnings())
    return Plant(report) if report.is_plant() else Analysis(report)


def machines(path: AnyPath, **options: Unpack[Options]) -> list[Machine]:
    """List a plant's machines, to `assess` each in any process that sees the same files.

    Their paths are absolute. The options are those of `analyze`.
    """
    return _native.machines(os.path.abspath(existing(path)), keywords(options, Options))


def assess(machine: Machine, **options: Unpack[Options]) -> Verdict:
    """Analyze one of a plant's `machines`, with the options of `analyze`.

    Data that cannot be used raises nothing: the verdict says why, and `rank` gives its warnings.
    """
    return _native.assess(machine, keywords(options, Options))


def rank(verdicts: Iterable[Verdict], name: str = "plant") -> Plant:
    """Merge verdicts, in any order, into the `Plant` that `analyze` gives. `name` is its title."""
    report = _native.rank(name, list(verdicts))
    warn(report.warnings())
    return Plant(report)
