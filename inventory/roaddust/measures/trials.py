"""Try measures on every street at once: a street's emission does not depend on the others."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.model import model_dust, model_dust_kg
from roaddust.measures.changes import treat_further
from roaddust.measures.explain import explain
from roaddust.measures.select import select
from roaddust.notes import Notes
from roaddust.scenario.measures import Measure
from roaddust.scenario.ranking import STANDARD_MEASURES


@dataclass(frozen=True, eq=False)
class Trials:
    """Candidate measures, the segments open to each, and those segments modelled without them."""

    inputs: Inputs
    segments: pd.DataFrame
    measures: Sequence[Measure]
    selections: Sequence[BoolArray]

    @classmethod
    def prepare(
        cls,
        inputs: Inputs,
        measures: Sequence[Measure],
        notes: Notes,
        *,
        modelled: pd.DataFrame | None = None,
    ) -> Self:
        """Select for each measure. `modelled` saves a run of the model if no segment has to be cut."""
        labelled = {f"The measure {measure.name}": measure for measure in measures}
        # That a standard measure skips unpaved roads is not worth a warning in every run.
        standard = all(measure in STANDARD_MEASURES for measure in measures)
        inputs, selections = select(inputs, labelled, Notes() if standard else notes)
        if modelled is None or len(modelled) != len(inputs.network.segments):
            modelled = model_dust(inputs)[0]
        # No measure moves a braking zone, so the distances need not be found again.
        inputs = inputs.with_segments(inputs.network.segments.assign(dist_m=modelled["dist_m"]))
        return cls(inputs, modelled, measures, selections)

    def saved_kg(self, combination: Iterable[int]) -> FloatArray:
        """Return what each segment saves under the measures at these places of `measures`, together."""
        return self.saving_kg(self.treated(combination))

    def saving_kg(self, treated: Inputs) -> FloatArray:
        """Return what each segment saves with other inputs. Rounding in the last bits is no saving."""
        before_kg = self.segments["pm10_kg"].to_numpy()
        saved_kg = before_kg - model_dust_kg(treated)
        return np.where(np.abs(saved_kg) > 1e-12 * before_kg, saved_kg, 0)

    def why_nothing(self, index: int) -> str:
        """Say why a measure saves nothing anywhere."""
        measure, chosen = self.measures[index], self.selections[index]
        if not chosen.any():
            return f"The measure {measure.name} saves nothing: it is open to none of these roads."
        reasons = explain(measure, self.inputs, self.treated([index]), chosen)
        reason = next((text for is_warning, text in reasons if is_warning), "saves nothing on these roads.")
        return f"The measure {measure.name} {reason}"

    def each_treated(self, uses: BoolArray) -> Iterator[tuple[BoolArray, Inputs]]:
        """Yield each row of (combinations, measures) with its inputs. Shared measures are applied once."""
        path: list[tuple[int, Inputs]] = []
        for use in sorted(uses, key=lambda use: np.flatnonzero(use).tolist()):
            for depth, index in enumerate(np.flatnonzero(use).tolist()):
                if depth == len(path) or path[depth][0] != index:
                    inputs = path[depth - 1][1] if depth else self.inputs
                    path[depth:] = [
                        (index, treat_further(inputs, self.measures[index], self.selections[index]))
                    ]
            yield use, path[use.sum() - 1][1]

    def treated(self, combination: Iterable[int]) -> Inputs:
        """Return the inputs under the measures at these places of `measures`."""
        inputs = self.inputs
        for index in combination:
            inputs = treat_further(inputs, self.measures[index], self.selections[index])
        return inputs
