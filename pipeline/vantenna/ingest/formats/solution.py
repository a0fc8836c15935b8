"""What a wire solver found at one frequency, as cuts: NEC-2, MININEC and xnec2c share this."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, cast

import numpy as np

from vantenna.core.arrays import Complexes, Floats, to_db
from vantenna.core.errors import InputError
from vantenna.core.measurement import USUAL_REFERENCE_OHM, Current, Pattern, Reflection
from vantenna.core.range import Range
from vantenna.core.reading import Cut, Note, Weight
from vantenna.core.reflection_figures import reflection_of
from vantenna.core.soil import Soil
from vantenna.ingest import limits
from vantenna.ingest.assemble import cuts_of_tables, numbered, prefixed
from vantenna.ingest.formats.base import File
from vantenna.ingest.formats.wires import PARALLEL, Wires
from vantenna.ingest.table import Indices, Table
from vantenna.ingest.tables.rings import beside

_IN_PLANE = np.sin(np.radians(0.2))
_UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True)
class Currents:
    """Currents at points on the wires, positive along the segment that each is on."""

    segments: Indices
    points: Floats
    amperes: Complexes
    unit: Literal["m", "wavelength"] = "m"


@dataclass
class Solution:
    """One structure, with its loads, at one frequency."""

    frequency: float | None = None
    wires: Wires | None = None
    #: Lumped loads in ohms, by segment.
    loads: dict[int, complex] = field(default_factory=dict)
    ground: bool = False
    #: None if the file does not say what its ground is.
    soil: Soil | None = None
    #: From `field_table`, with theta and phi for their axes.
    patterns: list[Table] = field(default_factory=list)
    currents: Currents | None = None
    #: At the source, in ohms.
    impedance: complex | None = None

    def anew(self) -> "Solution":
        """The same problem, with nothing found yet."""
        return replace(self, patterns=[], currents=None, impedance=None)


def solution_cuts(file: File, solutions: list[Solution]) -> list[Cut]:
    """Every pattern cut and current, with the cut that the model describes marked to be fitted."""
    solutions = [one for one in solutions if one.patterns or one.currents]
    limits.check(file.name, len(solutions), limits.MAX_TABLES, "tables")
    cuts, files = [], (file.record,)
    for one, run in zip(solutions, numbered([one.frequency for one in solutions]), strict=True):
        load = one.wires.load(one.loads) if one.wires else None
        title = f"run {run}" if run else ""
        notes: tuple[Note, ...] = ()
        if load:
            ohms = f"{load:.4g}" if load.imag else f"{load.real:g}"
            notes = (Note("assumed", f"{title or 'the model'} has {ohms} Ω in each arm."),)
        for cut in _patterns(file, one) + _currents(file, one):
            cut = cut.changed(frequency=one.frequency, files=files, simulated=True, load=load)
            if one.wires:
                cut = cut.changed(shape={**one.wires.shape, **cut.measurement.shape})
            cuts.append(prefixed(cut.noting(*notes), title))
    return cuts


def s11_sweeps(file: File, solutions: list[Solution]) -> list[Cut]:
    """S11 from the input impedances. A frequency that comes again belongs to another run."""
    given = file.hints.given
    fed = [one for one in solutions if one.impedance is not None and one.frequency]
    runs: dict[int, list[Solution]] = {}
    for one, run in zip(fed, numbered([one.frequency for one in fed]), strict=True):
        runs.setdefault(run or 1, []).append(one)
    ohms = given.reference_impedance or USUAL_REFERENCE_OHM
    other = file.hints.ask("reference_impedance", 450)
    note = Note("assumed", f"S11 is referred to {ohms:g} Ω. Give another like {other}.")
    cuts = []
    for run, sweep in runs.items() if given.kind in (None, "s11") else ():
        s11 = reflection_of(np.array([one.impedance for one in sweep]), ohms)
        loads = {one.wires.load(one.loads) if one.wires else None for one in sweep}
        measurement = Reflection(
            frequencies=np.array([one.frequency for one in sweep]),
            level_db=to_db(s11),
            phase=np.angle(s11),
            reference_ohm=ohms,
            files=(file.record,),
            simulated=True,
            load=loads.pop() if len(loads) == 1 else None,
        )
        columns, units = {"level": "input impedance"}, {"level": "ohms"}
        cut = Cut(measurement=measurement, columns=columns, units=units, notes=(note,))
        cuts.append(prefixed(cut, f"run {run}") if len(runs) > 1 else cut)
    return cuts


def _patterns(file: File, solution: Solution) -> list[Cut]:
    given, wires = file.hints.given, solution.wires
    tables = [table for table in solution.patterns if any(c.varies for c in table.columns[:2])]
    if not tables or given.kind == "s11" or (given.kind == "current" and solution.currents):
        return []
    normal = wires.normal if wires else None
    slope = wires.slope if wires else None
    level = normal is None or slope is not None
    for table in tables:
        table.level_antenna = solution.ground or slope == 0
    cuts = cuts_of_tables(tables, file.hints, file.notes)
    if slope and solution.ground:
        cuts = [cut.changed(shape={"slope": slope}) for cut in cuts]
    if wires and solution.ground and (height := wires.height):
        patterns = ((cut, cast(Pattern, cut.measurement)) for cut in cuts)
        cuts = [
            cut.changed(range=replace(m.range, height=height, soil=solution.soil))
            for cut, m in patterns
        ]
    if given.level_column or given.angle_column:
        return cuts
    if normal is not None and not solution.ground and (best := _in_plane(normal, tables)):
        return beside([best], cuts)
    if slope and not solution.ground and (best := _in_plane(_UP, tables, "horizontal")):
        return beside([best.changed(shape={"slope": slope})], cuts)

    rings = [cut for cut in cuts if cut.preferred]
    if rings and level and (solution.ground or not slope):
        best = max(rings, key=lambda cut: cut.measurement.level_db.max())
        rest = [replace(cut, preferred=False) for cut in cuts if cut is not best]
        if wires and normal is None and len(wires.straight) != 1:
            best = _doubted(best, "the wires are not a plain V, which the fit assumes.", "warning")
        return [best.named("horizontal component"), *rest]
    if solution.ground and not level:
        text = "the V's tips are not level with each other, or it slopes by more than 60°, which "
        text += "over ground the fit does not describe. Run it level or in free space"
    elif solution.ground:
        text = "over ground the fit needs an azimuth cut of a horizontally polarised beam. Ask the "
        text += "solver for one at the beam's elevation (in NEC, like RP 0 1 360 1000 75 0 0 1)"
    elif normal is not None:
        text = "no cut lies in the plane of the V, which is the cut that the model describes. Ask "
        text += "the solver for that plane (in NEC, with an RP card)"
    else:
        return cuts
    cuts = [replace(cut, preferred=False) for cut in cuts]
    if not given.cut:
        text += f", or give {file.hints.ask('cut', cuts[0].name or 1)} to fit a cut as it is."
        return [_doubted(cut, text, "question", "plane") for cut in cuts]
    if solution.ground and not level:
        return [_doubted(cut, f"{text}.", "warning") for cut in cuts]
    return cuts


def _doubted(cut: Cut, text: str, weight: Weight, code: str = "") -> Cut:
    return cut.noting(Note("assumed", text, weight, code))


def _in_plane(normal: Floats, tables: list[Table], component: str = "") -> Cut | None:
    """The directions that lie in a plane, in the solver's own angle where it has one.

    In the plane of the V all of the field lies in that plane. In another, a `component` is named.
    """

    def joined(start: str) -> Floats | None:
        found = [[c.values for c in table.columns if c.title.startswith(start)] for table in tables]
        return np.concatenate([values[0] for values in found]) if all(found) else None

    theta, phi = (np.radians(np.asarray(joined(name))) for name in ("Theta", "Phi"))
    across = np.sin(theta)
    rays = np.column_stack([across * np.cos(phi), across * np.sin(phi), np.cos(theta)])
    inside = np.flatnonzero(np.abs(rays @ normal) < _IN_PLANE)
    if abs(normal[2]) > PARALLEL:
        angle, name = np.where(across > 0, phi, phi + np.pi), "Phi"
    else:
        # From the direction in the plane that is nearest to the z axis, which in an upright
        # plane makes it theta.
        top = np.array([0, 0, 1.0]) - normal[2] * normal
        side = np.cross(normal, top)
        side *= np.sign(side[0] if abs(side[0]) > 1e-6 else side[1])
        angle = np.arctan2(rays @ side, rays @ top).round(12) % (2 * np.pi)
        name = "Theta" if abs(normal[2]) < _IN_PLANE else "Theta and Phi"
        if name == "Theta" and np.ptp(phi[inside] if inside.size else phi) == 0:
            angle = theta
    # A grid gives each pole once for every phi.
    distinct = np.unique(rays[inside].round(6) + 0.0, axis=0, return_index=True)[1]
    if distinct.size < 5:
        return None
    if distinct.size < inside.size - 1:
        inside = inside[np.sort(distinct)]
    part = "Horizontal" if component else "Total"
    if (levels := joined(part)) is None:
        return None
    phase = joined(f"{part} phase")
    pattern = Pattern(
        angle=angle[inside],
        level_db=levels[inside],
        phase=None if phase is None else np.radians(phase[inside]),
        range=Range(distance=np.inf),
        label=f"{component} component" if component else "plane of the V",
    )
    total = next(column.title for column in tables[0].columns if column.title.startswith(part))
    level, _, unit = total.rstrip(")").partition(" (")
    which = f"the {component} one" if component else "the one in the plane of the wires"
    return Cut(
        measurement=pattern,
        name=pattern.label,
        columns={"angle": name, "level": level},
        units={"angle": "deg", "level": unit},
        notes=(Note("assumed", f"the cut to fit is {which}."),),
        preferred=True,
    )


def _currents(file: File, solution: Solution) -> list[Cut]:
    """Each arm of a V, or else each straight wire."""
    wires, currents = solution.wires, solution.currents
    if not (wires and currents):
        if currents:
            file.notes.skip("left out currents whose wires the file does not give.", "warning")
        return []
    segment, points = currents.segments, currents.points
    if segment.min() < 0 or segment.max() >= len(wires.centres):
        raise InputError(f"{file.name}: the currents name segments that the model does not have.")
    printed = [np.flatnonzero(np.isin(segment, wire)) for wire in wires.straight]
    is_v = wires.normal is not None and all(wire.size for wire in printed[:2])
    if is_v:
        printed = printed[:2]
        apex = wires.apex(points, printed, [segment[arm[0]] for arm in printed])
        notes = [Note("assumed", "positions are distances from where the arms, extended, meet.")]
        if feed := segment.size - sum(arm.size for arm in printed):
            notes.append(Note("skipped", f"segments of the feed wire, on neither arm: {feed}."))
    else:
        text = "the model is no V, so positions are from each wire's middle."
        notes = [Note("assumed", text, "warning")]
    if solution.ground:
        notes.append(Note("assumed", "the model has a ground, which α and Z_C include.", "warning"))
    printed = [wire for wire in printed if wire.size > 1]
    if not printed:
        file.notes.skip("left out the currents, which lie along no straight wire.")

    about: dict[str, Any] = {
        "columns": {"position": "segment centres", "level": "real and imaginary current"},
        "units": {"position": "m" if currents.unit == "m" else "λ", "level": "A"},
        "notes": tuple(notes),
    }
    cuts = []
    for number, wire in enumerate(printed, 1):
        origin = apex if is_v else points[wire].mean(axis=0)
        outward = wires.directions[segment[wire[0]]]
        position = (points[wire] - origin) @ outward
        if is_v and position.mean() < 0:
            outward, position = -outward, -position
        along = currents.amperes[wire] * np.sign(wires.directions[segment[wire]] @ outward)
        label = f"arm {number}" if is_v else f"wire {number}" * (len(printed) > 1)
        measurement = Current(
            position=position,
            position_unit=currents.unit,
            level_db=to_db(along),
            phase=np.angle(along),
            label=label,
        )
        cuts.append(Cut(measurement=measurement, name="" if is_v else label, **about))
    return cuts
