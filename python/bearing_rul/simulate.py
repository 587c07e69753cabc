"""Simulated runs: a bearing's vibration, and the built-in models' states."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._bearing import Geometry
from ._inputs import AnyPath, series
from .errors import UsageError
from .models import Model

__all__ = ["BearingRun", "trajectory"]


class BearingRun:
    """A simulated bearing, run to failure: a sequence of (time_s, samples by channels, in g).

    Each snapshot is made when it is asked for.

    Args:
        fault: "outer_race" (the default), "inner_race", "rolling_element", "cage", "unspecific"
            or "none".
        condition: A fault of another part, which grows from the onset on: "unbalance",
            "misalignment", "looseness", "belt", "gear", "electrical", "blade_pass" or
            "lubrication".
        growth: "exponential" (the default), "linear", "power", "steps", "saturating" or "sudden".
        onset: The share of the life before the damage starts (0.5).
        severity: The RMS of the damage's vibration at failure, over the healthy machine's (8).
        snapshots: Their number (300). The bearing fails at the last.
        varied: Draw the machine's noise, and those of the above that are not given, from the seed.
        interval_s: Whole seconds from one snapshot to the next (3600).
        samples: Of each channel in a snapshot (10,240).
        channels: Their number (2). The first is on the damaged bearing.
        rate_hz: The sample rate (20,480).
        rpm: The shaft speed (1800).
        bearing: A name in the catalogue or a `Geometry` (a 6205).
        seed: The same seed gives the same samples.

    Attributes:
        fault: The true fault.
        onset_index: The first snapshot that holds damage.
    """

    def __init__(
        self,
        *,
        fault: str | None = None,
        condition: str | None = None,
        growth: str | None = None,
        onset: float | None = None,
        severity: float | None = None,
        snapshots: int | None = None,
        varied: bool = False,
        interval_s: float | None = None,
        samples: int | None = None,
        channels: int | None = None,
        rate_hz: float | None = None,
        rpm: float | None = None,
        bearing: str | Geometry | None = None,
        seed: int = 1,
    ) -> None:
        self.__setstate__({name: value for name, value in locals().items() if name != "self"})

    def __getstate__(self) -> dict[str, Any]:
        return self._settings

    def __setstate__(self, settings: dict[str, Any]) -> None:
        self._settings, self._native = settings, _native.BearingRun(dict(settings))
        self._count, self.fault, self.onset_index = self._native.truth()

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int) -> tuple[float, NDArray[np.float32]]:
        time_s, rows = self._native.snapshot(range(self._count)[index])
        return time_s, rows.T

    def __iter__(self) -> Iterator[tuple[float, NDArray[np.float32]]]:
        return (self[index] for index in range(self._count))

    def write(self, folder: AnyPath) -> None:
        """Write the snapshots, rig.toml and truth.json into a new or empty folder."""
        self._native.write(folder)

    def __repr__(self) -> str:
        return f"<simulated BearingRun of {self._count} snapshots, fault {self.fault}>"


def trajectory(
    model: Model, start: ArrayLike, *, count: int, dt: float = 1.0, seed: int = 1
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
    """Return `count` times from 0, the true states (times by elements), and their measurements.

    The measurements are one-dimensional for a model with one sensor, else times by sensors.
    """
    if count < 1:
        raise UsageError("count must be 1 or more")
    rows = _native.trajectory(model._named(), series(start, "start"), dt, count, seed)
    states, values = (np.reshape(flat, (count, -1)) for flat in rows)
    times = np.arange(count, dtype=np.float64) * dt
    return times, states, values[:, 0] if values.shape[1] == 1 else values
