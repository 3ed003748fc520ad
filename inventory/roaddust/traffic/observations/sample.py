"""A look at some sites of a table: which columns vary among their rows, and what those hold."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from roaddust.core.arrays import IntArray
from roaddust.layers import as_text

_SITES, _ROWS, _LABELS = 300, 60_000, 60  # the most that are looked at


@dataclass(frozen=True)
class Sample:
    """The rows of some sites."""

    frame: pd.DataFrame
    site: IntArray

    @classmethod
    def of(cls, frame: pd.DataFrame, site: IntArray) -> "Sample":
        step = max(int(site.max()) // _SITES, len(frame) // _ROWS) + 1
        chosen = site % step == 0
        return cls(pd.DataFrame(frame[chosen]).drop(columns="geometry", errors="ignore"), site[chosen])

    @cached_property
    def texts(self) -> dict[str, pd.Series]:
        return {name: as_text(self.frame[name]) for name in self.frame}

    @cached_property
    def labels(self) -> dict[str, list[str]]:
        return {name: list(text.dropna().unique()) for name, text in self.texts.items()}

    @cached_property
    def varying(self) -> set[str]:
        """The columns that differ between the rows of a site, at a tenth of the sites with several."""
        several = max(int(np.sum(np.bincount(self.site) > 1)), 1)
        differ = {name: (text.groupby(self.site).nunique() > 1).sum() for name, text in self.texts.items()}
        return {name for name in differ if differ[name] >= 0.1 * several}

    def mostly(self, name: str, fits: Callable[[str], Any], share: float = 0.8) -> bool:
        labels = self.labels[name][:: len(self.labels[name]) // _LABELS + 1]
        return bool(labels) and sum(bool(fits(label)) for label in labels) >= share * len(labels)
