"""What the builders share."""

from typing import Any

from typing_extensions import Self

from rasterbook._engine import engine, given

Extent = tuple[tuple[float, float], tuple[float, float]]


def to_extent(corners: Any) -> Extent:
    (south, west), (north, east) = corners
    return (south, west), (north, east)


class Chain:
    """A chain as data. The engine makes each change, so it checks it too."""

    def __init__(self, json: dict[str, Any]) -> None:
        self._json = json

    def _follow(self, method: str, *args: Any) -> Any:
        return engine.call("follow", {"chain": self, "path": [[method, *args]]})

    def _become(self, json: dict[str, Any]) -> Self:
        self._json = json
        return self

    def _step(self, operator: str, *args: Any) -> Self:
        return self._become(self._follow(operator, *(given(**arg) if isinstance(arg, dict) else arg for arg in args)))
