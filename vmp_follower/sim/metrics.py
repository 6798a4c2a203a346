"""Judging a run by its poses."""

import numpy as np

from vmp_follower.control.laws.path import Path
from vmp_follower.model.link import Link, links
from vmp_follower.model.pose import Pose, Velocity
from vmp_follower.sim.claims import false_claims, sight
from vmp_follower.sim.contacts import contacts
from vmp_follower.sim.geometry import sees, wrap
from vmp_follower.sim.laws import SIMULATED
from vmp_follower.sim.outcome import LinkOutcome, Outcome
from vmp_follower.sim.rooms.judging import goals_reached, hidden, together
from vmp_follower.sim.run import Run

__all__ = ['LinkOutcome', 'Outcome', 'judge']


def judge(run: Run) -> Outcome:
    """Measure every link of a run that has at least one sample."""
    every, outcomes, (touches, clearances) = links(run.design), [], contacts(run)
    blamed = {contact.robot for contact in touches if contact.caused}
    trail, ahead = _head_path(run, every[0].box.distance / 50)
    for index, link in enumerate(every):
        pose = run.poses[:, index + 1]
        relative = sees(pose, run.poses[:, index])
        gap = np.hypot(relative[:, 0], relative[:, 1])
        station, offset, heading = _locate(trail, pose, ahead - gap)
        on_path = np.column_stack([ahead - station, offset, heading])
        states = SIMULATED[run.design.law].states(link, relative, on_path)
        states[:, 2] = wrap(states[:, 2])
        use, claims, ahead = _use(link, states), run.claims[:, index], station
        (within, facing), tag_claims = (
            sight(link.follower.sensor, relative),
            _tag_claims(run, index, link),
        )
        if link.follower.sensor:
            within &= ~hidden(run, index, link)
        breaks = {
            'the bodies touch': claims & (gap <= link.contact),
            'the leader is out of view': claims & ~within,
            'the tag is turned away': tag_claims & ~facing,
            'the leader is outside the set': claims & (use > 1),
        }
        false = np.logical_or.reduce(list(breaks.values()))
        walled_off = run.room and run.room.hides(pose[-1:, :2], run.poses[-1:, index, :2])[0]
        outcomes.append(
            LinkOutcome(
                states=states,
                use=use,
                in_view=float((within & facing).mean()) if link.follower.sensor else None,
                closest=float(gap.min()),
                collided=bool(gap.min() <= link.contact),
                path_error=float(np.abs(offset).max()),
                claimed=float(claims.mean()),
                false_claims=int(false.sum()),
                commands_outside=_commands_outside(link, run.commands[:, index + 1]),
                false_spells=false_claims(run.time, breaks) if false.any() else (),
                caused_collision=index + 1 in blamed,
                centre_in_view=float(within.mean()) if link.follower.sensor else None,
                tag_claimed=float(tag_claims.mean()),
                together=together(link, float(gap[-1])) and not walled_off,
                falsely_claimed=false,
                clearance=clearances[index + 1],
            )
        )
    return Outcome(
        tuple(outcomes),
        _breaches(run, every[0]),
        float(run.time[-1] - run.time[0]),
        touches,
        goals=0 if run.goals is None else len(run.goals),
        goals_reached=goals_reached(run),
        room=run.room.name if run.room else None,
        set_name=every[0].law.set_key,
    )


def _tag_claims(run: Run, index: int, link: Link) -> np.ndarray:
    """Return where the tag was claimed to be readable. Only a law for any heading says so apart."""
    claims = run.claims[:, index]
    if not link.law.any_heading:
        return claims
    return np.zeros_like(claims) if run.tag_claims is None else run.tag_claims[:, index]


def _use(link: Link, states: np.ndarray) -> np.ndarray:
    """Return the share of the set that each state uses. A heading that may be any uses none."""
    low, high = np.array(link.law.bounds(link))
    shares = np.maximum(states / high, states / low)
    return shares[:, : 2 if high[2] >= np.pi else 3].max(1)


def _head_path(run: Run, step: float) -> tuple[np.ndarray, np.ndarray]:
    """Return crumbs through where the followers started and on along the head's path.

    Return the head's station at each sample too.
    """
    first = [Pose(*pose) for pose in run.poses[0].tolist()]
    path = Path(0.0, first[0])
    stations = [path.extend(Pose(*pose), step) for pose in run.poses[:, 0].tolist()]
    path.append(stations[-1], Pose(*run.poses[-1, 0]))
    pieces = [path.crumbs]
    for leader, follower in zip(first, first[1:], strict=False):
        pieces.append(
            Path.between(follower, leader, pieces[-1][0][0]).crumbs[:-1] or pieces[-1][:1]
        )
    crumbs = np.array([crumb for piece in reversed(pieces) for crumb in piece])
    crumbs[:, 3] = np.unwrap(crumbs[:, 3])
    return crumbs.T.copy(), np.array(stations)


def _locate(trail: np.ndarray, poses: np.ndarray, station: np.ndarray) -> tuple[np.ndarray, ...]:
    """Path.locate, for many poses at once."""
    for _ in range(6):
        station = np.clip(station, trail[0, 0], trail[0, -1])
        foot = np.column_stack([np.interp(station, trail[0], row) for row in trail[1:]])
        along, offset, heading = sees(foot, poses).T
        station = station + along
    return station, offset, heading


def _commands_outside(link: Link, commands: np.ndarray) -> int:
    """Count commands beyond the limits. Those limits scale with the pace, so they take in rest."""
    (speed, turn), follower, tiny = commands.T, link.follower, 1e-9
    middle, wheels = link.leader.orbit_rate, follower.body.wheels
    good = (min(follower.speed[0], 0) - tiny <= speed) & (speed <= follower.speed[1] + tiny)
    good &= min(middle - follower.turn_rate, 0) - tiny <= turn
    good &= turn <= max(middle + follower.turn_rate, 0) + tiny
    if wheels:
        good &= np.abs(speed) + np.abs(turn) * wheels.separation / 2 <= wheels.top_speed + tiny
    return int((~good).sum())


def _breaches(run: Run, link: Link) -> tuple[tuple[float, float, str], ...]:
    found: list[tuple[float, float, str]] = []
    last = None
    for time, velocity in zip(run.time.tolist(), run.commands[:, 0].tolist(), strict=True):
        how = link.law.breach(link, Velocity(*velocity))
        if how and how == last:
            found[-1] = found[-1][0], time, how
        elif how:
            found.append((time, time, how))
        last = how
    return tuple(found)
