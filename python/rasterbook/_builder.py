"""What chains and collections share: they change in place, unless they are frozen."""

import copy
import sys
from typing import Any

from typing_extensions import Self

from rasterbook._engine import engine
from rasterbook._shell import shell


def _running_cell() -> int | None:
    return None if shell() is None else int(shell().execution_count)


class Builder:
    _kind = "chain"
    _frozen = False
    _cell: int | None = None

    def __init__(self) -> None:
        self._cell = _running_cell()

    def freeze(self) -> Self:
        """From now on it never changes: each call gives a new one, which is frozen too."""
        self._frozen = True
        return self

    def copy(self) -> Self:
        """A branch that later calls on this one do not change."""
        other = copy.copy(self)
        other._cell = _running_cell()
        return other

    def _changing(self) -> Self:
        """The object that takes a call's change."""
        if self._frozen:
            return self.copy()
        cell = _running_cell()
        if self._cell is not None and cell not in (None, self._cell) and getattr(self, "_told", None) != cell:
            self._told = cell
            print(
                f"This cell has changed a {self._kind} that another cell made, and will again at each run. "
                "To keep it as it is, end its definition with .freeze(), or call .copy() first.",
                file=sys.stderr,
            )
        return self

    def _lacking(self, name: str, names: dict[str, Any]) -> AttributeError:
        """`names` has the class of each kind."""
        if name.startswith("_"):
            return AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        public = {kind: [one for one in dir(owner) if one[0] != "_"] for kind, owner in names.items()}
        return AttributeError(engine.call("advise", {"kind": self._kind, "name": name, "names": public}))
