"""Chains, collections and results as a notebook shows them. All that comes from data is escaped."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from rasterbook._errors import RasterbookError

MOST_ROWS = 10
LONGEST_TEXT = 1000
# Jupyter would take what stands between two dollar signs for a formula.
AS_TEXT = 'class="tex2jax_ignore mathjax_ignore"'
PADDED = 'style="padding: 0.3em 0.6em"'


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_text, value))
    text = "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
    return html.escape(text if len(text) <= LONGEST_TEXT else f"{text[:LONGEST_TEXT]}…")


def line(text: str) -> str:
    return f"<p {AS_TEXT}>{_text(text)}</p>"


def grid(heads: Iterable[Any], rows: Iterable[Iterable[Any]]) -> str:
    head = "".join(f"<th {PADDED}>{_text(one)}</th>" for one in heads)
    body = "".join(f"<tr>{''.join(f'<td {PADDED}>{_text(cell)}</td>' for cell in row)}</tr>" for row in rows)
    return f"<table {AS_TEXT}><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def table(rows: Sequence[Mapping[str, Any]]) -> str:
    names = dict.fromkeys(name for row in rows for name in row)
    return grid(names, ([row.get(name) for name in names] for row in rows)) if names else ""


def under_code(builder: object, describe: Callable[[], str]) -> str:
    """What cannot be read is said in its place, as showing a value must not fail a cell."""
    try:
        rest = describe()
    except RasterbookError as error:
        rest = line(str(error))
    return f"<pre>{_text(repr(builder))}</pre>{rest}"


def of_chain(outline: Mapping[str, Any]) -> str:
    facts = [
        "size" in outline and "{:,} × {:,} pixels".format(*outline["size"]),
        "metres" in outline and "of about {:.3g} × {:.3g} m".format(*outline["metres"]),
        "epsg" in outline and f"in EPSG:{outline['epsg']}",
    ]
    return line(" ".join(fact for fact in facts if fact)) + table(outline["bands"])


def first_of(rows: Sequence[Mapping[str, Any]], noun: str, *, is_all: bool = True) -> str:
    count = f"{len(rows):,} {noun}{'' if len(rows) == 1 else 's'}" if is_all else f"Over {MOST_ROWS} {noun}s"
    return line(count + (f". The first {MOST_ROWS}:" if len(rows) > MOST_ROWS else "")) + table(rows[:MOST_ROWS])


def of_scenes(scenes: Sequence[Mapping[str, Any]], *, is_all: bool = True) -> str:
    return first_of(
        [{name: value for name, value in scene.items() if name != "extent"} for scene in scenes], "scene", is_all=is_all
    )


class Rows(list[dict[str, Any]]):
    """A list that a notebook shows as a table."""

    def _repr_html_(self) -> str:
        return table(self)


class Scenes(list[dict[str, Any]]):
    """A list that a notebook shows as a table."""

    def _repr_html_(self) -> str:
        return of_scenes(self)


def percent(share: float | None) -> str:
    return "" if share is None else f"{share:.1%}"


class Accuracy(dict[str, Any]):
    """A dictionary that a notebook shows as the confusion matrix."""

    def _repr_html_(self) -> str:
        classes = self["classes"]
        rows = [
            [one["name"], *row, percent(one["producers"])] for one, row in zip(classes, self["matrix"], strict=True)
        ]
        kappa = "" if self["kappa"] is None else f", with a kappa of {self['kappa']:.3f}"
        return line(f"{percent(self['overall'])} of {self['count']:,} pixels are right{kappa}.") + grid(
            ["Reference ↓ Map →", *(one["name"] for one in classes), "Producer's"],
            [*rows, ["User's", *(percent(one["users"]) for one in classes), ""]],
        )
