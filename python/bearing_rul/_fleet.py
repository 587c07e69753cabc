"""What finished runs teach about like machines."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from . import _native
from ._inputs import AnyPath, FolderOptions, existing, keywords
from ._results import Record, parse, warn

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Fleet:
    """Finished runs of like machines, for the keyword `fleet`. It comes from `learn` or a file.

    Attributes:
        summary: After `learn`, the runs, how well each is forecast from the others, and what each
            rule for replacing them would have cost.
    """

    def __init__(self, native: _native.Fleet, summary: Record | None = None, text: str = ""):
        self._native, self.summary, self._text = native, summary, text.rstrip()

    @classmethod
    def load(cls, path: AnyPath) -> Fleet:
        """Read a fleet file."""
        return cls(_native.Fleet.load(existing(path)))

    @classmethod
    def of_lives(cls, failed_s: Iterable[float], survived_s: Iterable[float] = ()) -> Fleet:
        """Return the fleet of bearings of which only the running times are known."""
        lives = [(life, True) for life in failed_s] + [(life, False) for life in survived_s]
        return cls(_native.Fleet.of_lives(lives))

    def save(self, path: AnyPath) -> None:
        """Write a fleet file, which the command's --fleet takes too."""
        self._native.save(path)

    def __repr__(self) -> str:
        return self._text or f"<Fleet of {len(parse(self._native.json()).runs)} runs>"


def learn(
    failed: AnyPath | Iterable[AnyPath],
    survived: AnyPath | Iterable[AnyPath] = (),
    *,
    cost_ratio: float | None = None,
    like: str | Iterable[str] = (),
    **options: Unpack[FolderOptions],
) -> Fleet:
    """Learn lives and wear curves from finished runs.

    Args:
        failed: The runs that ended in failure. Each path is a run, a folder of runs, a list
            of lives, or the history of a watch.
        survived: Those that did not.
        cost_ratio: What a failure costs, in planned replacements. With it, the summary has a
            `recommended_risk`.
        like: Of a plant, only the machines whose names contain one of these count.
        **options: Those of `analyze` for the machine and the spectrum.
    """
    given = keywords(options, FolderOptions)
    given["like"] = [like] if isinstance(like, str) else list(like)
    if cost_ratio is not None:
        given["cost_ratio"] = cost_ratio
    fleet, summary, text, warnings = _native.learn(_paths(failed), _paths(survived), given)
    warn(warnings)
    return Fleet(fleet, parse(summary), text)


def _paths(given: AnyPath | Iterable[AnyPath]) -> list[str]:
    paths = [given] if isinstance(given, str | os.PathLike) else given
    return [existing(path) for path in paths]
