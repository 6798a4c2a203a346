"""A follower that knows of its leader only what the detector finds in its pictures."""

from dataclasses import replace

from benchmarks.tag.camera import TagCamera
from vmp_follower.control.follower import Follower
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.metrics import Outcome, judge
from vmp_follower.sim.motion import leader_motion
from vmp_follower.sim.onboard import EPOCH
from vmp_follower.sim.run import Recorder
from vmp_follower.sim.world import World

FRAME = 0.05  # Seconds between pictures, and that the detector takes over each.


def follow(
    design: Scenario, camera: TagCamera, motion: str, duration: float
) -> tuple[Outcome, float]:
    """Return the judged run, and the share of the pictures in which the tag was read.

    The base lags by what the camera and the detector leave of the design's latency.
    """
    design = replace(design, leader=replace(design.leader, motion=motion))
    spare = design.errors.latency - FRAME
    world = World(design, Effects.real(design, latency=max(spare - FRAME, 0) / spare), FRAME)
    (head, robot), drive = world.robots, leader_motion(design)
    follower, recorder = Follower(design), Recorder(design, 'a rendered tag')
    seen, read, steps = None, 0, round(duration / FRAME)
    for step in range(steps):
        time, now = step * FRAME, EPOCH + step * FRAME
        head.send(time, drive(time))
        follower.on_odometry(now, robot.odometry(now))
        if seen:
            follower.on_sighting(now, now - FRAME, seen)
        decision = follower.decision if seen else follower.tick(now)
        robot.send(time, decision.command)
        seen = camera.sight(robot.pose.sees(head.pose), robot.velocity.turn_rate)
        read += seen is not None
        recorder.status(time, 0, decision.mode.value, decision.reason)
        poses, commands = (head.pose, robot.pose), (head.command, robot.command)
        recorder.sample(time, poses, commands, [decision.guaranteed], [follower.tag_guaranteed])
        world.advance(time + FRAME)
    return judge(recorder.run()), read / steps
