"""A trained classifier."""

from __future__ import annotations

from typing import Any

from rasterbook._displays import MOST_ROWS, grid, line, percent, table


class Model(dict[str, Any]):
    """JSON with `classes`, `outOfBagAccuracy` and `importance`. It prints without its trees."""

    def __repr__(self) -> str:
        return repr({**self, "forest": "…"})

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.pretty({**self, "forest": "…"})

    def _repr_html_(self) -> str:
        right = percent(self["outOfBagAccuracy"])
        about = f"A forest of {self['trees']} trees" + (right and f", {right} right on samples that they did not see")
        shares = sorted(self["importance"].items(), key=lambda pair: -pair[1])[:MOST_ROWS]
        importance = grid(["input", "importance"], ((name, percent(share)) for name, share in shares))
        return line(f"{about}.") + table(self["classes"]) + importance
