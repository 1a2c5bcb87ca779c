"""A map's picture among its cell's outputs, which shows wherever the map has no kernel.

A front end shows only one form of an output, and takes the widget even if it is dead. So the picture is an output of
its own, and a style sheet hides it for as long as the map above it is live.
"""

from __future__ import annotations

import base64
import threading
import uuid
import weakref
from collections.abc import Callable
from typing import Any

from rasterbook._engine import engine
from rasterbook._errors import RasterbookError
from rasterbook._shell import kernel_shell

_FIRST = ".jp-OutputArea-child:has(> .jp-OutputArea-output > .rb-pictured)"
_DEAD = f"{_FIRST} + * > .lm-Panel.jp-OutputArea-output:not(:has(*))"
STYLE = f"""<style class="rb-pictured">
{_FIRST}, {_FIRST} + :has(.rb-widget) + * {{ display: none !important }}
{_DEAD} {{ visibility: hidden }}
{_DEAD}::before {{ content: "Run the cell for a live map."; visibility: visible }}
</style>"""

# How long a page gets to send the picture of a map that code has changed.
PATIENCE_SECONDS = 5

_pictures: weakref.WeakSet[Picture] = weakref.WeakSet()


class Picture:
    # Whether a page has sent any, and so is one that can hide them.
    are_wanted = False

    def __init__(self, view: Callable[[], dict[str, Any]]) -> None:
        self._view = view
        self._id = uuid.uuid4().hex
        self._bundle = {"text/plain": ""}
        self._timer: threading.Timer | None = None
        self.is_stale = True

    def display(self, widget: tuple[dict[str, Any], dict[str, Any]]) -> None:
        from IPython.display import display

        display({"text/html": STYLE, "text/plain": ""}, raw=True)
        # Its text would tell of the view that it has now, and stand above a later picture.
        display({**widget[0], "text/plain": "Map"}, metadata=widget[1], raw=True)
        display(self._bundle, raw=True, display_id=self._id)
        _pictures.add(self)
        events = kernel_shell().events
        if _after_cell not in events.callbacks["post_run_cell"]:
            events.register("post_run_cell", _after_cell)

    def take(self, jpeg: str) -> None:
        """From the page, in base64."""
        Picture.are_wanted = True
        self.is_stale = False
        self._show(jpeg)

    def close(self) -> None:
        if self in _pictures:
            self._update({"text/plain": ""})
        _pictures.discard(self)

    def _show(self, jpeg: str) -> None:
        self._update({"image/jpeg": jpeg, "text/plain": "A picture of the map"})

    def _update(self, bundle: dict[str, str]) -> None:
        from IPython.display import update_display

        self._bundle = bundle
        if self in _pictures:
            update_display(bundle, raw=True, display_id=self._id)

    def draw(self) -> None:
        """In the kernel, with no base map."""
        view, parts = self._view(), []
        try:
            engine.call("drawMap", view, on_piece=lambda _, payload: parts.append(payload))
            failure = None
        except RasterbookError as error:
            failure = f"The map could not be drawn: {error}"
        # The page may have been quicker, or the map may have changed.
        if self.is_stale and view == self._view():
            self.is_stale = False
            if failure:
                self._update({"text/plain": failure})
            else:
                self._show(base64.b64encode(parts[0]).decode())

    def draw_unless_sent(self) -> None:
        """A page may not draw a map that is out of sight."""
        if self._timer:
            self._timer.cancel()
        self._timer = threading.Timer(PATIENCE_SECONDS, self._draw_if_lacking)
        self._timer.daemon = True
        self._timer.start()

    def _draw_if_lacking(self) -> None:
        if self.is_stale and Picture.are_wanted:
            self.draw()


def _after_cell(_: object) -> None:
    # A program that runs a notebook, such as nbconvert, takes no input.
    has_page = kernel_shell().kernel.get_parent().get("content", {}).get("allow_stdin", True)
    for picture in [one for one in _pictures if one.is_stale]:
        if has_page:
            picture.draw_unless_sent()
        else:
            picture.draw()
