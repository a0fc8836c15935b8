"""The range effects, and every parameter that a result can show. List a new one here."""

from vantenna.core.parameter import Parameter, family
from vantenna.models import geometry, grounding, pattern, terminations, traveling_wave
from vantenna.models.effects.angle_error import AngleError
from vantenna.models.effects.base import Effect
from vantenna.models.effects.curvature import Curvature
from vantenna.models.effects.echo import Echo
from vantenna.models.effects.elevation import Elevation
from vantenna.models.effects.imbalance import Imbalance
from vantenna.models.effects.placement import Placement

#: In the order in which they act: at the antenna, in the room, and at the turntable.
EFFECTS: list[type[Effect]] = [Curvature, Elevation, Imbalance, Placement, Echo, AngleError]
_MEMBERS = (
    geometry.PARAMETERS,
    traveling_wave.PARAMETERS,
    terminations.PARAMETERS,
    grounding.PARAMETERS,
    pattern.PARAMETERS,
    *(effect.PARAMETERS for effect in EFFECTS),
)
DECLARED = {parameter.name: parameter for member in _MEMBERS for parameter in member}


def declared(name: str) -> Parameter | None:
    """The declaration of a name in a result, such as boresight_2_deg."""
    return DECLARED.get(family(name)[0])
