"""A machine followed one snapshot at a time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._inputs import MonitorOptions, channel_rows, keywords, series
from ._native import Life
from ._results import Status, parse

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Monitor:
    """Follows one machine. It cannot look ahead, and a push costs the same however long it has run.

    Pickle it to keep its state. After an exception it is as it was before the call.

    Args:
        **options: Either `rate_hz`, `rpm` and `bearing`, or a `rig` file. Also those of `analyze`
            from `unit` to `seed`, but for the tachometer's, `speed_tolerance` and `interval_s`.
    """

    def __init__(self, **options: Unpack[MonitorOptions]) -> None:
        self._native = _native.Monitor.start(keywords(options, MonitorOptions), False)

    @classmethod
    def of_levels(cls, **options: Unpack[MonitorOptions]) -> Monitor:
        """Return a monitor without a rig, for `push_levels`. Levels cannot name the part."""
        monitor = cls.__new__(cls)
        monitor._native = _native.Monitor.start(keywords(options, MonitorOptions), True)
        return monitor

    def push(
        self,
        time_s: float,
        samples: ArrayLike,
        *,
        rpm: float | None = None,
        load: float | None = None,
        temperature_c: float | None = None,
        point: str | None = None,
    ) -> Status:
        """Take in the next snapshot, and return what is known now.

        One that does not belong to the trend, as of a standstill, is no error: the status then
        says why in `skip_reason`.

        Args:
            time_s: No earlier than the latest. Give Unix time for a machine in service: frequent
                readings that count from another origin are taken for a test rig's.
            samples: One channel, or samples by channels.
            rpm: The speed now, if it is not the usual one. 0 is a standstill.
            load: In any unit, if it varies.
            temperature_c: The bearing's, if it is measured.
            point: Where it was measured, if the machine's points are read one by one.
        """
        beside = (load, temperature_c, point)
        return _status(*self._native.push(time_s, channel_rows(samples), rpm, beside))

    def push_levels(
        self,
        time_s: float,
        levels: ArrayLike,
        *,
        rpm: float | None = None,
        load: float | None = None,
        temperature_c: float | None = None,
        point: str | None = None,
    ) -> Status:
        """As `push`, for an overall level or one for each channel. NaN is a missing reading."""
        readings = series(np.atleast_1d(levels), "levels")
        beside = (load, temperature_c, point)
        return _status(*self._native.push_levels(time_s, readings, rpm, beside))

    def record(self, time_s: float, event: str, bearing: str | None = None) -> None:
        """Tell of an event at one named bearing, or at all.

        It is "bearing replaced", "sensor remounted", "lubricated" or "normal".
        """
        self._native.record(time_s, event, bearing)

    @property
    def status(self) -> Status:
        """What is known after the latest snapshot."""
        return _status(*self._native.status())

    def remaining_life(self) -> Life | None:
        """Return the whole distribution behind `status.rul_s`, in seconds of running."""
        return self._native.remaining_life()

    def __copy__(self) -> Monitor:
        monitor = type(self).__new__(type(self))
        monitor._native = _native.Monitor(*self._native.__getnewargs__())
        return monitor

    def __repr__(self) -> str:
        status = self.status
        return f"<Monitor after {status.snapshots} snapshots: {status!r}>"


def _status(fields: str, skip_reason: str | None) -> Status:
    return Status(parse(fields), skip_reason=skip_reason)
