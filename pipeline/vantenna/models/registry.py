"""The members of the three seams, and the parameters that they declare. List a new one here."""

from vantenna.core.parameter import Parameter, family
from vantenna.models import closed_form, geometry, pattern, probe, terminations
from vantenna.models.faults.base import Fault
from vantenna.models.faults.curvature import Curvature
from vantenna.models.faults.echo import Echo
from vantenna.models.faults.elevation import Elevation
from vantenna.models.faults.imbalance import Imbalance
from vantenna.models.faults.wobble import Wobble
from vantenna.models.full_wave import model as full_wave

#: By the kind of measurement.
RULES = {"pattern": pattern.Turntable.rules, "current": probe.Probe.rules}
FAULTS: tuple[type[Fault], ...] = (Curvature, Elevation, Wobble, Echo, Imbalance)
_MEMBERS = (
    geometry.PARAMETERS,
    closed_form.PARAMETERS,
    terminations.PARAMETERS,
    full_wave.PARAMETERS,
    pattern.PARAMETERS,
    *(fault.PARAMETERS for fault in FAULTS),
)
DECLARED = {parameter.name: parameter for member in _MEMBERS for parameter in member}


def declared(name: str) -> Parameter | None:
    """The declaration of a name in a result, such as boresight_2_deg."""
    return DECLARED.get(family(name)[0])
