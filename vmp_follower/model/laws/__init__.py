"""Each law's set and state, by the name that a scenario gives it."""

from vmp_follower.model.laws.box import BoxLaw
from vmp_follower.model.laws.cone import ConeLaw
from vmp_follower.model.laws.law import Law
from vmp_follower.model.laws.trail import TrailLaw

LAWS: dict[str, Law] = {law.name: law for law in (BoxLaw(), ConeLaw(), TrailLaw())}
