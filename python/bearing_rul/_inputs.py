"""What users pass, in the forms that the engine takes."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Protocol, TypeAlias, TypedDict, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._bearing import Bearing
from .errors import InputError, MissingFileError

AnyPath: TypeAlias = str | os.PathLike[str]


class Frame(Protocol):
    """A data frame of pandas or Polars."""

    @property
    def columns(self) -> Any:
        """Its headings."""


@runtime_checkable
class Fleet(Protocol):
    """What the engine needs of a `bearing_rul.Fleet`, whose own module builds on this one."""

    _native: _native.Fleet


class Spectrum(TypedDict, total=False):
    """The keywords for the coherence; see `analyze`."""

    channel: int | str | None
    window: int | None
    alpha_max_hz: float | None
    band_hz: tuple[float, float] | None


class Facts(Spectrum, total=False):
    """The keywords that describe a machine; see `analyze`."""

    rate_hz: float | None
    rpm: float | None
    bearing: Bearing | None
    unit: str | None
    rig: AnyPath | None


class RecordingOptions(Facts, total=False):
    """The keywords for one recording; see `analyze`."""

    speed_tolerance: float | None
    tacho: int | str | None
    pulses_per_turn: float | None


class MonitorOptions(Facts, total=False):
    """The keywords for following a machine; see `analyze`."""

    min_rms: float | None
    pause_s: float | None
    machine_class: str | None
    fleet: Fleet | AnyPath | None
    threshold: tuple[str, float] | None
    horizon_s: float | None
    risk: float | None
    seed: int | None


class FolderOptions(RecordingOptions, MonitorOptions, total=False):
    """The keywords for a folder; see `analyze`."""

    interval_s: float | None
    mapping: Mapping[str, str | float] | None
    time_zone: str | None


class Options(FolderOptions, total=False):
    """All the keywords of `analyze`."""

    failed: bool
    out: AnyPath | None
    all_reports: bool


def keywords(options: Mapping[str, Any], allowed: Any) -> dict[str, Any]:
    """Return a copy for the engine to use up, if `allowed`, a TypedDict, has all its keys."""
    for name in options.keys() - allowed.__optional_keys__:
        known = ", ".join(sorted(allowed.__optional_keys__))
        raise TypeError(f"unexpected keyword argument {name!r}; there are {known}")
    given = {name: value for name, value in options.items() if value is not None}
    for name in given.keys() & {"channel", "tacho"}:
        given[name] = str(given[name])
    if "mapping" in given:
        given["mapping"] = [(str(key), str(value)) for key, value in given["mapping"].items()]
    if "fleet" in given:
        fleet = given["fleet"]
        is_loaded = isinstance(fleet, Fleet)
        given["fleet"] = fleet._native if is_loaded else _native.Fleet.load(existing(fleet))
    return given


def existing(path: AnyPath) -> str:
    """Return the path as text, if there is something at it."""
    text = os.fspath(path)
    if not os.path.exists(text):
        raise MissingFileError(f"{text}: there is no such file or folder")
    return text


@contextmanager
def on_disk(source: AnyPath | Frame) -> Iterator[str]:
    """Yield a path that exists. A data frame is saved for as long as it is needed."""
    if isinstance(source, str | bytes | os.PathLike):
        yield existing(source)
        return
    frame: Any = source
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "table")
        if hasattr(frame, "to_csv"):
            counts_rows = frame.index.names == [None] and frame.index.dtype.kind in "iu"
            flat = frame.set_axis([_heading(name) for name in frame.columns], axis=1)
            flat.to_csv(path, index=not counts_rows)
        elif hasattr(frame, "write_csv"):
            frame.write_csv(path)
        else:
            raise TypeError(f"expected a path or a data frame, not {type(source).__name__}")
        yield path


def _heading(name: object) -> str:
    return ".".join(map(str, name)) if isinstance(name, tuple) else str(name)


def numbers(values: ArrayLike, name: str, most_dimensions: int = 1) -> NDArray[Any]:
    """Return a real array that is not empty. What is masked becomes NaN."""
    array = np.asarray(values)
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{name} must be real numbers, not {array.dtype}")
    if not 1 <= array.ndim <= most_dimensions:
        allowed = "one dimension" if most_dimensions == 1 else "one or two dimensions"
        raise InputError(f"{name} must have {allowed}, not the shape {array.shape}")
    if array.size == 0:
        raise InputError(f"{name} is empty")
    mask = getattr(values, "mask", None)
    if isinstance(mask, np.ndarray) and isinstance(values, np.ndarray):
        return np.where(mask, np.nan, array)
    return array


def series(values: ArrayLike, name: str) -> list[float]:
    """Return a short series as floats."""
    floats: list[float] = numbers(values, name).astype(np.float64).tolist()
    return floats


def single(array: NDArray[Any]) -> NDArray[np.float32]:
    """Return contiguous float32, which is the array itself if it is that already."""
    if array.dtype == np.float32 and array.flags.c_contiguous and array.flags.aligned:
        return array
    # What overflows becomes infinite, which the engine refuses.
    with np.errstate(over="ignore"):
        return np.array(array, dtype=np.float32, order="C")


def channel_rows(samples: ArrayLike) -> NDArray[np.float32]:
    """Return a row for each channel, from one channel or from samples by channels."""
    array = numbers(samples, "samples", 2)
    if array.ndim == 2 and array.shape[1] > array.shape[0]:
        raise InputError(
            f"samples must have a column for each channel, not the shape {array.shape}; "
            "pass samples.T"
        )
    return single(np.atleast_2d(array.T))
