"""The forms that results take."""

from __future__ import annotations

import html
import json
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._inputs import AnyPath
from .errors import DataWarning, UsageError

Table: TypeAlias = dict[str, NDArray[Any]]
"""An array for each column, which is what `pandas.DataFrame` takes."""

_COUNTS = ("index", "channel", "clipped")


class Record(dict[str, Any]):
    """A JSON object whose fields are also attributes: `status.onset.time_s`."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"{type(self).__name__} has no field {name!r}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


class Status(Record):
    """What is known of a machine after a snapshot, with the fields of summary.json.

    "healthy" stands alone only if `attention` is empty.
    """

    state: str
    fault: str
    channel: int
    severity: float
    onset: Record | None
    rul_s: Record | None
    plan: Record | None
    attention: list[Record]
    conditions: list[Record]
    learning: Record | None
    bearings: list[Record]

    def __repr__(self) -> str:
        fields = {name: self[name] for name in ("state", "fault", "channel", "rul_s")}
        fields["attention"] = [notice.kind for notice in self.attention]
        listed = ", ".join(f"{name}={value!r}" for name, value in fields.items())
        return f"{type(self).__name__}({listed})"


class Reported(Record):
    """A result that has a report. It prints as the command does, and a notebook shows the report.

    A pickled copy keeps its fields and tables. It keeps the report only if that had been shown.
    """

    def __init__(self, report: _native.Report) -> None:
        super().__init__(parse(report.json()))
        self._report: _native.Report | None = report
        self._text = report.text().rstrip()
        self._page: str | None = None

    def write(self, folder: AnyPath) -> None:
        """Write the JSON, the tables, the plots and report.html, as the command's --out does."""
        if self._report is None:
            raise UsageError("a copy cannot draw its report; write the original")
        self._report.write(folder)

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str | None:
        if self._page is None:
            if self._report is None:
                return None
            with tempfile.TemporaryDirectory() as folder:
                self.write(folder)
                self._page = Path(folder, "report.html").read_text(encoding="utf-8")
        # A frame keeps the page's styles from the notebook's.
        style = "width: 100%; height: 48em; border: 0"
        return f'<iframe sandbox style="{style}" srcdoc="{html.escape(self._page)}"></iframe>'

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_report": None}


def parse(text: str) -> Record:
    """Return the engine's JSON as records."""
    record: Record = json.loads(text, object_pairs_hook=Record)
    return record


def table(columns: Mapping[str, Sequence[Any] | NDArray[Any]]) -> Table:
    """Return arrays: of objects for text, of integers for counts, else of floats."""

    def column(name: str, values: Sequence[Any] | NDArray[Any]) -> NDArray[Any]:
        if not isinstance(values, np.ndarray):
            return np.array(values, dtype=object)
        is_whole = name in _COUNTS and not np.isnan(values).any()
        return values.astype(np.int64) if is_whole else values

    return {name: column(name, values) for name, values in columns.items()}


def of_rows(names: Sequence[str], rows: Sequence[Sequence[float]]) -> Table:
    """Return the table of these rows of numbers."""
    columns = np.array(rows, dtype=np.float64).reshape(-1, len(names)).T
    return dict(zip(names, columns, strict=True))


def warn(texts: Iterable[str]) -> None:
    """Warn at the line that called this function's caller."""
    for text in texts:
        warnings.warn(text, DataWarning, stacklevel=3)
