"""What `design` returns."""

import copy
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from vantenna.core.units import format_frequency, format_length
from vantenna.workflows.design.outdoors.plan import OutdoorDesign
from vantenna.workflows.design.outdoors.text import outdoor_text
from vantenna.workflows.design.plan import Design
from vantenna.workflows.design.text import design_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class DesignResult:
    """A designed antenna. Its attributes are the keys of `vantenna design --json`.

    Printing it gives the command's summary. `pandas.DataFrame(design.band)` is the band's table.
    """

    def __init__(self, design: Design | OutdoorDesign, document: dict[str, Any]) -> None:
        self._design, self._document = design, document
        vars(self).update(document)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return copy.deepcopy(self._document)

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """The predicted pattern on `ax`. Without one: the band's figure, or else the pattern's."""
        from vantenna.report.style import figure_style
        from vantenna.workflows.design import figures as in_free_space
        from vantenna.workflows.design.outdoors import figures as outdoors

        figures: Any = outdoors if isinstance(self._design, OutdoorDesign) else in_free_space
        if ax is not None:
            figures.draw_pattern(ax, self._design)
            return ax.figure.figure
        with figure_style():
            draw = partial(figures.band_figure, self.band) if self.band else figures.pattern_figure
            return cast("Figure", draw(self._design))

    def __str__(self) -> str:
        text = outdoor_text if isinstance(self._design, OutdoorDesign) else design_text
        return text(self._document)

    def __repr__(self) -> str:
        line = (
            f"<V at {format_frequency(self.frequency_hz)}: h = {format_length(self.arm_length_m)}, "
            f"Δ = {self.apex_angle_deg:.1f}°, {self.load_ohm:g} Ω, {self.gain_dbi:.1f} dBi>"
        )
        return "\n".join([line, *(f"warning: {warning}" for warning in self.warnings)])
