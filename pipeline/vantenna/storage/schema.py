"""Every key of result.json, and what it holds.

This is a stored format: never rename a key or change its meaning. A new one must be `added` or
`if_any`, so that earlier files still open.
"""

import hashlib
import math
from collections.abc import Callable
from functools import partial, reduce
from operator import or_
from types import SimpleNamespace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Discriminator, Field, Tag, ValidationInfo

from vantenna.core.arm import Arm
from vantenna.core.arrays import Floats
from vantenna.core.curve import Curve
from vantenna.core.errors import InputError
from vantenna.core.experiment import About, Antenna, Ending, FitSettings, Model
from vantenna.core.measurement import Correction, Current, DelayMap, Pattern, Reflection, SourceFile
from vantenna.core.range import Plane, Range
from vantenna.core.requirement import Outcome, Requirement
from vantenna.core.result import Estimate, Failure, FitResult, FittedData, Results, Status, Verdict
from vantenna.core.soil import Soil, parse_soil
from vantenna.models.plain import closed_curve
from vantenna.storage.forms import Form, table

#: A number beyond this stands for infinity, and is stored as null.
_LARGEST = 1e100


def _number(value: float) -> float | None:
    """Twelve figures: far more than any fit knows, and stable through a change of units."""
    return float(f"{value:.12g}") + 0.0 if abs(value) < _LARGEST else None


def _at_least(lowest: float) -> Form:
    return Form(Annotated[float, Field(ge=lowest, le=_LARGEST)], _number)


_TEXT, _FLAG = Form(str), Form(bool, bool)
_NUMBER, _POSITIVE = _at_least(-_LARGEST), _at_least(1 / _LARGEST)
_ANGLE, _MAYBE = _NUMBER.via(math.radians, math.degrees), _NUMBER.or_null()
_INDICES = Form(list[int], lambda flags: np.flatnonzero(flags).tolist())


def _column(decimals: int = 6, blank: float | None = None) -> Form:
    """Rounded just enough that a reading converted to radians and back is the file's again."""

    def write(values: Floats) -> list[float | None]:
        rounded = np.round(np.asarray(values, dtype=float), decimals) + 0.0
        return [value if abs(value) < _LARGEST else None for value in rounded.tolist()]

    cell: Any = (_NUMBER if blank is None else _MAYBE).type
    column = Form(list[cell], write)
    return column.via(lambda cells: np.array([blank if x is None else x for x in cells], float))


def _angles(decimals: int = 6, blank: float | None = None) -> Form:
    return _column(decimals, blank).via(np.radians, np.degrees)


def _need(condition: object, problem: str) -> None:
    if not condition:
        raise ValueError(problem)


def _shown(estimate: Estimate) -> Estimate:
    """One with no value has no other numbers either."""
    known = estimate.value is not None and abs(estimate.value) < _LARGEST
    return estimate if known and estimate.status != "undetermined" else Estimate(note=estimate.note)


def _bounds(ends: tuple[float | None, ...]) -> tuple[float, float]:
    _need(len(ends) == 2, "it needs two ends")
    return -math.inf if ends[0] is None else ends[0], math.inf if ends[1] is None else ends[1]


_INTERVAL = {
    **dict.fromkeys(("stderr", "low", "high"), _MAYBE),
    "status": Form(Status),
    "note": _TEXT,
    "budget": _at_least(0).by_name().if_any(),
}


def _settings(model: Model, correction: bool | None = None, **rest: Any) -> FitSettings:
    """Before there was a correction term, only the full-wave model used the solver."""
    solved = model == "full-wave" if correction is None else correction
    return FitSettings(model, correction=solved, **rest)


_SETTINGS = table(
    _settings,
    model=Form(Model),
    fix=_NUMBER.by_name(),
    bounds=_MAYBE.listed().via(_bounds).by_name(),
    free=_TEXT.listed(),
    profile=_FLAG,
    shared_apex=_FLAG,
    correction=_FLAG.added(),
)


def _angles_in(convert: Callable[[float], float], named: dict[str, float]) -> dict[str, float]:
    angles = ("elevation", "beamwidth", "apex_angle", "slope")
    return {key: convert(x) if key in angles else x for key, x in named.items()}


_TOLERANCES = _NUMBER.by_name().via(
    partial(_angles_in, math.radians), partial(_angles_in, math.degrees)
)


def _soil(text: str) -> Soil:
    try:
        return parse_soil(text, "soil")
    except InputError:
        raise ValueError("it is no soil") from None


_SOIL = _TEXT.via(_soil, str).or_null()
_RANGE = table(
    lambda far, distance, **rest: Range(math.inf if far else distance, **rest),
    distance_m=_POSITIVE.or_null().of("distance"),
    far=_FLAG,
    pivot_m=_MAYBE.of("pivot"),
    elevation_deg=_ANGLE.or_null().of("elevation"),
    height_m=_MAYBE.of("height"),
    ideal=_FLAG.or_null(),
    beamwidth_deg=_ANGLE.or_null().of("beamwidth").added(),
    plane=Form(Plane).if_any(),
    soil=_SOIL.added(),
    tolerances=_TOLERANCES,
)


def _delay_map(angle: Floats, delay: Floats, level_db: list[list[int]]) -> DelayMap:
    whole = list(map(len, level_db)) == [len(delay)] * len(angle)
    _need(whole and len(angle) and len(delay), "it needs a level for each angle and delay")
    return DelayMap(angle, delay, np.array(level_db, dtype=float))


def _map_name(picture: DelayMap) -> str:
    place = f"{picture.angle[0]:.3f} {picture.delay[0] * 1e9:.2f}".encode()
    return hashlib.sha256(place + picture.level_db.astype(np.int8).tobytes()).hexdigest()[:12]


def _maps_of(results: Results) -> SimpleNamespace:
    """Each gated sweep's map, which is stored once for all of its frequencies."""
    done = (c for fit in results.fits for data in fit.data for c in data.measurement.corrections)
    pictures = filter(None, dict.fromkeys(one.delay_map for one in done))
    return SimpleNamespace(delay_maps={_map_name(one): one for one in pictures})


def _named_map(name: str, info: ValidationInfo) -> DelayMap:
    _need(name in (maps := (info.context or {}).get("delay_maps", {})), "there is no such map")
    return maps[name]


_Depth = Annotated[int, Field(ge=-127, le=0)]
_DELAY_MAP = table(
    _delay_map,
    angle_deg=_angles().of("angle"),
    delay_ns=_column(4).via(lambda ns: ns * 1e-9, lambda seconds: seconds * 1e9).of("delay"),
    level_db=Form(list[list[_Depth]], lambda level: level.astype(int).tolist()),
)
#: Read first, and given to `RESULTS` as its context.
MAPS = table(delay_maps=_DELAY_MAP.by_name().if_any()).via(write=_maps_of)

_DETAIL = Form(_NUMBER.type | bool | str, lambda x: x if isinstance(x, bool | str) else _number(x))
_CORRECTION = table(
    Correction,
    name=_TEXT,
    text=_TEXT,
    details=_DETAIL.or_null(math.nan).by_name(),
    delay_map=_TEXT.via(_named_map, _map_name).if_any(),
    before_db=_column(2, -math.inf).if_any(),
)


def _curve(x: Floats, signal: dict[str, Floats], **bands: Floats) -> Curve:
    lengths = {len(one) for one in (x, *signal.values(), *bands.values())}
    _need(len(lengths) == 1, "its arrays differ in length")
    steps = np.diff(x)
    rises = len(steps) and steps.min() >= 0 and np.convolve(steps > 0, [1, 1]).all()
    _need(rises, "its angles or positions do not rise")
    return Curve(x, signal["real"] + 1j * signal["imag"], **bands)


_MEASUREMENTS: dict[str, Any] = {"pattern": Pattern, "current": Current, "s11": Reflection}


def _samples(**place: Form) -> Form:
    return table(
        _curve,
        **place,
        real=_column().of("signal.real"),
        imag=_column().of("signal.imag"),
        band=_column(5, math.nan).if_any(),
        phase_band_deg=_angles(3, math.nan).of("phase_band").if_any(),
    )


def _fitted(
    points: int, measurement: dict[str, Any], arm: dict[str, Any], load: Any, **fields: Any
) -> FittedData:
    kind = _MEASUREMENTS[measurement.pop("kind")]
    for key, column in measurement.items():
        if isinstance(column, np.ndarray):
            _need(len(column) == points, f"{key} has {len(column)} values, not {points}")
    for one in (one for one in measurement.get("corrections", ()) if one.delay_map):
        ends = all(isinstance(one.details.get(key), float) for key in ("start_ns", "stop_ns"))
        _need(ends and np.size(one.before_db) == points, "a gate lacks its ends or earlier levels")
    for key in ("set_aside", "clipped"):
        _need(set(fields[key]) <= set(range(points)), f"{key} names a reading that is not there")
        fields[key] = np.isin(np.arange(points), fields[key])
    arm |= {wave: complex(**arm[wave]) for wave in ("reflection", "transmission")}
    # Before the key was written, every current's phase was fitted, and no pattern's.
    fields.setdefault("phase_used", kind is not Pattern and measurement.get("phase") is not None)
    if kind is Reflection:
        _need("curve" in fields and "phase" in measurement, "it lacks its samples or its phase")
    if "curve" not in fields:
        # A result with no samples is one of the closed form in the far field.
        try:
            with np.errstate(over="raise"):
                fields["curve"] = closed_curve(Arm(**arm), fields.get("apex_angle"))
        except ArithmeticError:
            raise ValueError("its curve is beyond any real antenna's") from None
    if not (kind is Pattern and measurement.get("range")):
        measurement.pop("range", None)
    return FittedData(
        measurement=kind(**measurement),
        load=None if load["real"] is None else complex(load["real"], load["imag"] or 0.0),
        arm=Arm(**arm),
        **fields,
    )


def _data(kind: Any, place: dict[str, Form], sample: dict[str, Form], **own: Form) -> Form:
    """A data set, given where its readings and samples lie, and its curve's own keys."""
    return table(
        _fitted,
        kind=Form(kind).of("measurement.kind"),
        label=_TEXT.of("measurement.label"),
        files=table(SourceFile, path=_TEXT, sha256=_TEXT).listed().of("measurement.files"),
        simulated=_FLAG.of("measurement.simulated"),
        frequency_hz=_MAYBE.of("measurement.frequency"),
        load_ohm=_MAYBE.of("load.real"),
        load_reactance_ohm=_MAYBE.of("load.imag"),
        points=Form(Annotated[int, Field(gt=0)]),
        set_aside=_INDICES,
        clipped=_INDICES,
        phase_used=_FLAG.added(),
        residual_rms=_NUMBER.or_null(math.nan),
        systematic_rms=_NUMBER.or_null(math.nan),
        range=_RANGE.or_null().of("measurement.range").added(),
        corrections=_CORRECTION.listed().of("measurement.corrections").added(),
        curve=table(
            wavenumber_rad_per_m=_POSITIVE.of("arm.wavenumber"),
            arm_length_m=_POSITIVE.of("arm.length"),
            end_length_m=_at_least(0).of("arm.end_length"),
            alpha_np_per_m=_NUMBER.of("arm.attenuation"),
            velocity_factor=_POSITIVE.of("arm.velocity_factor"),
            reflection_real=_NUMBER.of("arm.reflection.real"),
            reflection_imag=_NUMBER.of("arm.reflection.imag"),
            transmission_real=_NUMBER.of("arm.transmission.real"),
            transmission_imag=_NUMBER.of("arm.transmission.imag"),
            grounded=_FLAG.of("arm.is_grounded").added(),
            scale_db=_NUMBER,
            floor_db=_NUMBER.or_null(-math.inf),
            **own,
            samples=_samples(**sample).of("curve").added(),
        ),
        readings=table(
            **place,
            level_db=_column(6, -math.inf).of("measurement.level_db"),
            phase_deg=_angles(6, math.nan).of("measurement.phase").if_any(),
            sigma_db=_column(6, math.nan).of("measurement.sigma_db").if_any(),
        ),
    )


def _kind(stored: Any) -> str:
    kind = stored.get("kind") if isinstance(stored, dict) else None
    return kind if isinstance(kind, str) and kind in _BY_KIND else "pattern"


_PATTERN = _data(
    Literal["pattern"],
    {"angle_deg": _angles().of("measurement.angle")},
    {"angle_from_boresight_deg": _angles().of("x")},
    apex_angle_deg=_ANGLE.of("apex_angle"),
    boresight_deg=_ANGLE.of("boresight"),
    phase_offset_deg=_ANGLE.of("phase_offset").added(),
    phase_sign=Form(Literal[-1, 1], int).added(),
)
_CURRENT = _data(
    Literal["current"],
    {"position_m": _column(9).of("measurement.position")},
    {"position_m": _column(9).of("x")},
    phase_offset_deg=_ANGLE.of("phase_offset"),
    phase_sign=Form(Literal[-1, 1], int),
)
_S11 = _data(
    Literal["s11"],
    {
        "frequency_hz": _column(3).of("measurement.frequencies"),
        "reference_ohm": _POSITIVE.of("measurement.reference_ohm"),
    },
    {"frequency_hz": _column(3).of("x")},
    advised=_samples(frequency_hz=_column(3).of("x")).if_any(),
)
_BY_KIND = {"pattern": _PATTERN, "current": _CURRENT, "s11": _S11}
_ANY_KIND = reduce(or_, (Annotated[form.type, Tag(kind)] for kind, form in _BY_KIND.items()))
_DATA = Form(
    Annotated[_ANY_KIND, Discriminator(_kind)],
    lambda data: _BY_KIND[data.measurement.kind].write(data),
)


def _other_cut(**fields: Any) -> Pattern:
    angle, level_db = fields["angle"], fields["level_db"]
    _need(
        len(angle) == len(level_db) and np.isfinite(level_db).any(),
        "it needs a level at each angle",
    )
    return Pattern(**fields)


_OTHER_CUT = table(
    _other_cut,
    label=_TEXT,
    files=table(SourceFile, path=_TEXT, sha256=_TEXT).listed(),
    simulated=_FLAG,
    frequency_hz=_MAYBE.of("frequency"),
    range=_RANGE,
    angle_deg=_angles().of("angle"),
    level_db=_column(6, -math.inf),
)


def _fit(derived: dict[str, Any], intervals: dict[str, Any], antenna: Any, **fields: Any) -> Any:
    _need(derived.keys() == intervals.keys(), "derived and its intervals name different quantities")
    whole = {name: _shown(Estimate(value, **intervals[name])) for name, value in derived.items()}
    return FitResult(derived=whole, antenna=Antenna(**antenna), **fields)


def _apart(fit: FitResult) -> SimpleNamespace:
    """With the values of the derived quantities apart from their intervals."""
    intervals = {name: _shown(estimate) for name, estimate in fit.derived.items()}
    values = {name: estimate.value for name, estimate in intervals.items()}
    return SimpleNamespace(**vars(fit) | {"derived": values, "intervals": intervals})


_LIMIT = Form(_NUMBER.type | Verdict, lambda end: end if isinstance(end, str) else _number(end))
_REQUIREMENT = table(
    Requirement, name=_TEXT, low=_LIMIT.or_null(), high=_MAYBE, outcome=Form(Outcome)
)
_FIT = table(
    _fit,
    verdict=Form(Verdict),
    verdict_reason=_TEXT,
    causes=_TEXT.listed().added(),
    corrected=_FLAG.added().of("is_corrected"),
    requirements=_REQUIREMENT.listed().added(),
    source=_TEXT,
    about=table(About, title=_TEXT, date=_TEXT, notes=_TEXT).added(),
    frequency_hz=_POSITIVE,
    model=Form(Model),
    parameters=table(Estimate, value=_MAYBE, **_INTERVAL).via(_shown, _shown).by_name(),
    derived=_MAYBE.by_name(),
    derived_intervals=table(dict, **_INTERVAL).by_name().of("intervals"),
    correlations=_NUMBER.via(write=lambda r: np.round(r, 6)).or_null(math.nan).by_name().by_name(),
    advice=_TEXT.listed(),
    warnings=_TEXT.listed(),
    antenna=table(
        arm_length_m=_POSITIVE.of("antenna.arm_length"),
        end_length_m=_MAYBE.of("antenna.end_length"),
        end_length_assumed=_FLAG,
        wire_radius_m=_MAYBE.of("antenna.wire_radius"),
        load_capacitance_f=_MAYBE.of("antenna.load_capacitance").added(),
        apex_angle_deg=_ANGLE.or_null().of("antenna.apex_angle").added(),
        feed_gap_m=_MAYBE.of("antenna.feed_gap").added(),
        slope_deg=_ANGLE.or_null().of("antenna.slope").added(),
        image_plane=_FLAG.of("antenna.image_plane").added(),
        balun_ratio=_POSITIVE.or_null().of("antenna.balun").added(),
        termination=Form(Ending).of("antenna.termination").added(),
        tip_height_m=_MAYBE.of("antenna.tip_height").added(),
        height_m=_MAYBE.of("antenna.height").added(),
        soil=_SOIL.of("antenna.soil").added(),
        tolerances=_TOLERANCES.of("antenna.tolerances").added(),
    ),
    settings=_SETTINGS,
    data=_DATA.listed(),
    other_cuts=_OTHER_CUT.listed().added(),
).via(write=_apart)
_FAILURE = table(Failure, source=_TEXT, message=_TEXT, bad_input=_FLAG.added())
RESULTS = table(
    Results,
    fits=_FIT.listed(),
    errors=_FAILURE.listed().of("failures"),
    provenance=table(command=_TEXT, directory=_TEXT, versions=_TEXT.by_name()),
)
