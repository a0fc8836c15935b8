"""The verdict, and the sentences that give its reason."""

from collections.abc import Mapping, Sequence

from vantenna.core.parameter import ALPHA, APEX, ZC
from vantenna.core.result import Estimate, Verdict
from vantenna.core.text import percent
from vantenna.diagnosis.causes import Diagnosis
from vantenna.diagnosis.misfit import Misfit

#: Causes that leave the numbers standing, but rule out the verdict `good`.
_DOUBTS = {
    "load": "The stated load does not suit these data.",
    "imbalance": "The antenna is not balanced.",
    "settings": "The settings of the fit spoil it.",
    "sparse": "The readings are too sparse to check the model.",
}
_NO_CAUSE = (
    "We cannot tell why. Check the frequency, the lengths and their units, and that this is a "
    "V-antenna, its pattern cut in the plane of the V."
)
_LOPSIDED = (
    "Most of the misfit is a difference between the two sides of the pattern. We cannot tell why."
)


def judge(
    diagnosis: Diagnosis, misfits: Sequence[Misfit], parameters: Mapping[str, Estimate]
) -> tuple[Verdict, str]:
    if diagnosis.fault is not None:
        lopsided = any(misfit.badness >= 1 and misfit.is_lopsided for misfit in misfits)
        reasons = diagnosis.reasons or [_LOPSIDED if lopsided else _NO_CAUSE]
        return "poor", " ".join([diagnosis.fault, *reasons]).strip()
    doubts = [_DOUBTS[one.cause] for one in diagnosis.findings if one.cause in _DOUBTS][:1]
    if all(parameters[name].value is None for name in (APEX, ALPHA, ZC)):
        doubts = doubts or ["These data determine none of Δ, α and Z_C."]
    if systematic := [m.systematic or m.rms for m in misfits if m.is_systematic]:
        follows = (
            f"The model follows the data but for a smooth residual of {percent(max(systematic))} "
            "of the peak, which the intervals allow for."
        )
        return "approximate", " ".join([follows, *doubts])
    noise = f"The residual, {percent(max(m.rms for m in misfits))} of the peak, looks like noise."
    return "approximate" if doubts else "good", " ".join([noise, *doubts])
