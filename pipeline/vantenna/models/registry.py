"""Every declared parameter by name. A new model, observable or effect is listed here."""

from vantenna.core.parameter import Parameter, family
from vantenna.models import closed_form, geometry, pattern, terminations

_MEMBERS = (geometry, closed_form, terminations, pattern)
DECLARED = {one.name: one for member in _MEMBERS for one in member.PARAMETERS}


def declared(name: str) -> Parameter | None:
    """The declaration of a name in a result, such as boresight_2_deg."""
    return DECLARED.get(family(name)[0])
