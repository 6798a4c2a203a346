"""Speed and turn rate share the wheels."""

from vmp_follower.model.link import Link
from vmp_follower.model.pose import Velocity, clip


def share_wheels(link: Link, speed: float, turn_rate: float) -> Velocity:
    """Give the turn what it asks of the wheels, since it keeps the view, and the speed the rest."""
    if wheels := link.follower.body.wheels:
        room = max(wheels.top_speed - abs(turn_rate) * wheels.separation / 2, 0.0)
        speed = clip(speed, -room, room)
    return Velocity(speed, turn_rate)
