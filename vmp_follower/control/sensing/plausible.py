"""Where else the leader may be, while its sources disagree."""

from math import hypot, inf

from vmp_follower.control.sensing.perception import Perception
from vmp_follower.model.pose import Pose

_NEAREST = 0.01  # Of its distance: what is left of a place brought nearer, so that it has a side.


def plausible(perception: Perception, now: float, noise: float) -> list[Pose]:
    """Return the other places where the leader may be, in the follower's frame."""
    fusion, sighted, own = perception.fusion, perception.sighted, perception.own.pose
    found = []
    if perception.both.heard(now):
        if rival := fusion.rival_place(perception.leader.pose, perception.both.read()):
            found.append(_nearer(own.sees(rival[0]), rival[1]))
        if excess := fusion.zoom.excess:
            found.append(_nearer(own.sees(sighted.raw), excess))
        if fusion.nearer > noise and fusion.agreed < sighted.received:
            found += [own.sees(sighted.raw)] * (now - sighted.received <= perception.detectors.wait)
    elif sighted.leap and sighted.leap > 0:
        found.append(_nearer(own.sees(sighted.raw), sighted.leap))
    if (stray := sighted.stray) and now - perception.detectors.arrived <= perception.detectors.wait:
        found.append(own.sees(stray))
    if other := perception.detectors.dissent(now):
        found.append(own.sees(other))
    return found


def _nearer(place: Pose, metres: float) -> Pose:
    """Return a place in the follower's frame, brought nearer along the line of sight."""
    share = max(1 - metres / (hypot(place.x, place.y) or inf), _NEAREST)
    return Pose(share * place.x, share * place.y)
