"""Playing a counterexample through the law."""

from dataclasses import replace

from vmp_follower.model.counterexample import Counterexample
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.link import links
from vmp_follower.model.pose import ORIGIN, REST, Velocity
from vmp_follower.model.scenario import LeaderSpec, Scenario
from vmp_follower.sim.laws import SIMULATED
from vmp_follower.sim.run import Recorder, Run


def replay(design: Scenario, case: Counterexample) -> Run:
    """Return the run of the one link concerned, under the law alone: recovery would mask it."""
    law = SIMULATED[design.law].bare_command
    if law is None or not 1 <= case.link <= len(design.followers):
        raise InputError(f'the design has no link {case.link} under the box law to replay')
    link = links(design)[case.link - 1]
    limits, body = link.leader, design.bodies[case.link - 1]
    head = LeaderSpec(limits.speed, limits.turn_rate, limits.side_slip, body)
    pair = replace(design, leader=head, followers=(link.follower,), certificate=None)
    recorder, duration = Recorder(pair, 'counterexample'), 2 * link.box.distance / link.cruise_speed
    step = max(case.hold / 10, duration / 1e5) if case.hold else duration / 4000
    leader, follower, command = link.pose(case.state), ORIGIN, REST
    recorder.status(0.0, 0, 'following', 'the law alone, on a counterexample')
    for n in range(round(duration / step) + 1):
        if not case.hold or n % 10 == 0:
            state, (n1, n2, n3) = link.state(follower.sees(leader)), case.measurement_error
            command = law(link, (state[0] + n1, state[1] + n2, state[2] + n3))
        recorder.sample(n * step, (leader, follower), (case.leader, command), (False,))
        driven = Velocity(command[0] + case.base_error[0], command[1] + case.base_error[1])
        leader = leader.advance(case.leader, step, case.leader_slip)
        follower = follower.advance(driven, step, case.follower_slip)
    return recorder.run()
