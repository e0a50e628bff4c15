"""The responses that come from a frame's storeys and from probes. Each is an extreme, from gravity to any collapse."""

from collections.abc import Iterable

import numpy as np

from aem._results.export import peak_drifts
from aem._results.probes import Probe, column_name, quantities_of, values_of
from aem._results.records import Results

STOREY_DRIFT = "peak_storey_drift"
_EXTREMES = ("peak", "max", "min")


def probe_responses(probes: Iterable[Probe]) -> list[str]:
    columns = (column_name(probe.name, quantity) for probe in probes for quantity in quantities_of(probe.kind))
    return [f"{extreme}_{column}" for column in columns for extreme in _EXTREMES]


def read_peaks(results: Results) -> dict[str, float]:
    found = {STOREY_DRIFT: float(peak_drifts(results).max())} if results._has_storeys else {}
    for name, reading in results.probes.items():
        for quantity in vars(reading):
            values = values_of(reading, quantity, results._loaded)
            for extreme, value in zip(_EXTREMES, (np.abs(values).max(), values.max(), values.min()), strict=True):
                found[f"{extreme}_{column_name(name, quantity)}"] = float(value)
    return found
