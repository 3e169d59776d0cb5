"""The figure class. Only this module imports Matplotlib as it loads, and it is loaded lazily."""

from __future__ import annotations

import io

from matplotlib.figure import Figure


class Picture(Figure):
    """A figure that needs neither pyplot nor a display, and still shows in a notebook."""

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png")
        return stream.getvalue()
