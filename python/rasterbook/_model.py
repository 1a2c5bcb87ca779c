"""A trained classifier."""

from __future__ import annotations

from typing import Any


class Model(dict[str, Any]):
    """JSON with `classes`, `outOfBagAccuracy` and `importance`. It prints without its trees."""

    def __repr__(self) -> str:
        return repr({**self, "forest": "…"})

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.pretty({**self, "forest": "…"})
