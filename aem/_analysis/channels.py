"""Names, in a run's stored input, the channel of each record that shook it."""

from collections.abc import Sequence
from typing import Any

from aem._stages.static import Stage


def with_channels(given: dict[str, Any], stages: Sequence[Stage]) -> dict[str, Any]:
    """The input, with each `component` that was left out, or given otherwise, under the name of the channel."""
    tables = [dict(table) for table in given["stages"]]
    for table, stage in zip(tables, stages, strict=False):
        for key in ("motion", "vertical_motion"):
            motion = getattr(stage, key, None)
            if motion is None or key not in table or table[key].get("component") != motion.component:
                continue
            if motion._source and motion._source.name:
                table[key] = table[key] | {"component": motion._source.name}
    return given | {"stages": tables}
