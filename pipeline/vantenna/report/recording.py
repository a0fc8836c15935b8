"""A figure's strokes, worked out once and played into each format.

Matplotlib spends longer deciding what to draw, tick by tick, than drawing it.
"""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.transforms import Affine2D, Transform, TransformedPath

_POINTS_PER_INCH = 72


class _Recorder(RendererBase):
    """Keeps each call, in points from the lower left. Collections reach it as single paths."""

    def __init__(self, figure: Figure) -> None:
        super().__init__()
        self._size = figure.get_size_inches() * _POINTS_PER_INCH
        #: The method, its graphics context if it takes one, and its other arguments.
        self.calls: list[tuple[str, Any, tuple[Any, ...]]] = []

    def _keep(self, name: str, gc: GraphicsContextBase, *arguments: Any) -> None:
        (pen := self.new_gc()).copy_properties(gc)
        self.calls.append((name, pen, arguments))

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> Any:
        return self._size

    def open_group(self, s: str, gid: Any = None) -> None:
        self.calls.append(("open_group", None, (s, gid)))

    def close_group(self, s: str) -> None:
        self.calls.append(("close_group", None, (s,)))

    def draw_path(self, gc: Any, path: Any, transform: Any, fill: Any = None) -> None:
        self._keep("draw_path", gc, path, transform.frozen(), fill)

    def draw_markers(
        self, gc: Any, marker: Any, size: Any, path: Any, transform: Any, fill: Any = None
    ) -> None:
        self._keep("draw_markers", gc, marker, size.frozen(), path, transform.frozen(), fill)

    def draw_text(
        self, gc: Any, x: float, y: float, *text: Any, ismath: Any = False, mtext: Any = None
    ) -> None:
        self._keep("draw_text", gc, x, y, *text, ismath)


class _Player(Artist):
    """Makes the same calls on a real renderer, at its resolution."""

    def __init__(self, recorder: _Recorder) -> None:
        super().__init__()
        self._calls = recorder.calls

    def draw(self, renderer: Any) -> None:
        dots = renderer.points_to_pixels(1.0)
        height = renderer.get_canvas_width_height()[1]

        def scaled(transform: Any) -> Affine2D:
            return Affine2D(transform.get_matrix()).scale(dots)

        # A format writes a clipping path once only if it is handed the same object each time.
        clips: dict[tuple[int, bytes], TransformedPath] = {}
        for name, pen, arguments in self._calls:
            call = getattr(renderer, name)
            if pen is None:
                call(*arguments)
                continue
            (gc := renderer.new_gc()).copy_properties(pen)
            if (box := pen.get_clip_rectangle()) is not None:
                gc.set_clip_rectangle(box.transformed(Affine2D().scale(dots)))
            outline, transform = pen.get_clip_path()
            if outline is not None:
                key = id(outline), transform.get_matrix().tobytes()
                if key not in clips:
                    clips[key] = TransformedPath(outline, scaled(transform))
                gc.set_clip_path(clips[key])
            if name == "draw_text":
                x, y, *text = arguments
                call(gc, x * dots, height - y * dots if renderer.flipy() else y * dots, *text)
            else:
                call(gc, *(scaled(a) if isinstance(a, Transform) else a for a in arguments))
            gc.restore()


def recorded(figure: Figure) -> Figure:
    """A figure that looks the same and is quick to save; or itself, if part of it is pixels."""
    if figure.findobj(lambda one: one.get_rasterized() or isinstance(one, AxesImage)):
        return figure
    figure.set_dpi(_POINTS_PER_INCH)
    figure.draw(recorder := _Recorder(figure))
    copy = Figure(tuple(figure.get_size_inches()), frameon=False)
    copy.add_artist(_Player(recorder))
    return copy
