"""A dimensioned sketch of the V and its range from above, as lines and labels for sketch.html.

Points are complex numbers in the drawing's pixels, with the apex at 0 and the beam along +x.
"""

import cmath
import math
from dataclasses import dataclass, field

from vantenna.core.parameter import APEX
from vantenna.core.result import FitResult
from vantenna.report import describe
from vantenna.report.digits import impedance_text
from vantenna.report.quantities import equation_text, estimate_of, is_open, usable

#: The most room that the V may take, along the beam and to each side of it.
_REACH, _SIDE = 230, 95
_OTHER_ANTENNA = 470
#: Drawn when the apex angle is unknown, in degrees.
_ANY_APEX = 60.0
_OF = {"height": "V above ground", "elevation": "cut at elevation"}


@dataclass
class Sketch:
    """Each line has a CSS class and its points; each label a place, an anchor and its words."""

    lines: list[tuple[str, str]] = field(default_factory=list)
    labels: list[tuple[complex, str, str]] = field(default_factory=list)
    view_box: str = ""

    def line(self, style: str, *points: complex) -> None:
        self.lines.append((style, " ".join(f"{p.real:.1f},{p.imag:.1f}" for p in points)))

    def dimension(self, start: complex, end: complex) -> None:
        across = 4j * (end - start) / (abs(end - start) or 1)
        self.line("thin", start - across, start + across, start, end, end - across, end + across)

    def arc(self, style: str, centre: complex, radius: float, half: float = math.pi) -> None:
        self.line(style, *(centre + cmath.rect(radius, half * i / 12) for i in range(-12, 13)))


def _draw_v(sketch: Sketch, fit: FitResult, length: float, half: float, apex_text: str) -> None:
    data = fit.data[0]
    up = cmath.rect(1, -half)
    joint = up * length * data.arm.length / (data.arm.length + data.arm.end_length)
    sketch.line("wire", up * length, 0, up.conjugate() * length)
    sketch.arc("part", 0, 4)
    sketch.arc("thin", 0, 26, half)
    sketch.labels.append((-24 + 22j, "end", apex_text))
    sketch.line("thin", -21 + 18j, cmath.rect(26, half / 2))
    out, sizes = -12j * up, describe.antenna_sizes(fit)
    sketch.dimension(out, joint + out)
    sketch.labels.append((joint * 0.45 + 1.5 * out, "end", f"h = {sizes['arm']}"))
    if is_open(data):
        return
    end = "to a ground rod"
    if not data.arm.is_grounded:
        sketch.dimension(joint + out, up * length + out)
        end = f"h_T = {sizes.get('end section', 'λ/4')}"
    sketch.labels.append(((joint + up * length) / 2 + 1.5 * out, "end", end))
    box = [joint + up * corner for corner in (-7 - 4j, 7 - 4j, 7 + 4j, -7 + 4j, -7 - 4j)]
    sketch.line("part", *box)
    sketch.line("part", *(corner.conjugate() for corner in box))
    loads = dict.fromkeys(impedance_text(one.load) for one in fit.data)
    words = f"R {'not given' if data.load is None else '= ' + ', '.join(loads)}"
    sketch.labels.append((joint.conjugate() - out.conjugate() + 4, "start", words))


def _draw_range(sketch: Sketch, fit: FitResult, scale: float, below: float) -> None:
    known = describe.range_values(fit)
    stated = {key: words for key, (_, words) in known.items()}
    far = _OTHER_ANTENNA
    sketch.line("axis", 0, far - 90)
    sketch.line("thin", far - 90, far - 86 - 7j, far - 78 + 7j, far - 74)
    sketch.line("axis", far - 74, far)
    sketch.line("wire", far - 18j, far + 18j)
    sketch.labels.append((far + 14 - 27j, "end", "other antenna"))
    distance = f"distance {stated['distance']}" if "distance" in stated else "far field assumed"
    if "pivot" not in known:
        sketch.labels.append((far + 14 + 38j, "end", distance))
    else:
        pivot = min(max(scale * known["pivot"][0], -100), _REACH + 60)
        sketch.line("thin", pivot - 8j, pivot + below * 1j)
        sketch.arc("pivot", pivot, 3)
        sketch.dimension(pivot + below * 1j, far + below * 1j)
        sketch.labels.append((far - 8 + (below - 7) * 1j, "end", distance))
        sketch.dimension(below * 1j, pivot + below * 1j)
        sketch.labels.append(((below + 19) * 1j, "start", f"pivot {stated['pivot']}"))
    rest = [f"{name} {stated[key]}" for key, name in _OF.items() if key in stated]
    for row, words in enumerate([*rest, *describe.echo_texts(fit)][:4]):
        sketch.labels.append((far + 14 - (52 + 17 * row) * 1j, "end", words))


def sketch(fit: FitResult) -> Sketch:
    """The V to scale, at its fitted angle unless the fit is poor, and the first pattern's range."""
    drawing, apex = Sketch(), estimate_of(fit, APEX)
    known = usable(fit, APEX)
    half = math.radians(apex.value if known and apex.value else _ANY_APEX) / 2
    length = min(_SIDE / math.sin(half), _REACH / max(math.cos(half), 0.1))
    _draw_v(drawing, fit, length, half, equation_text(fit, APEX) if known else "Δ unknown")
    side = below = max(length * math.sin(half), 90) + 30
    if describe.stated_ranges(fit):
        arm = fit.data[0].arm
        _draw_range(drawing, fit, length / (arm.length + arm.end_length), side)
        below += 26 * ("pivot" in describe.range_values(fit))
    drawing.view_box = f"-190 {-side:.0f} {_OTHER_ANTENNA + 210} {side + below:.0f}"
    return drawing
