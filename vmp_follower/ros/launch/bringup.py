"""Starting a TurtleBot3's own drivers beside our nodes. Needs no ROS."""

import os

from vmp_follower.model.exceptions import InputError
from vmp_follower.ros.launch.description import Plan
from vmp_follower.ros.launch.programs import find_bringup

STOCK_PAIR = {
    'scenario': 'measured_lidar',
    'backend': 'robots',
    'bringup': 'true',
    'wait': 'true',
    'driver_timeout': '0.8',  # Seconds. A held key pauses for 0.5 before it repeats.
}
_VARIABLES = {'TURTLEBOT3_MODEL': 'burger', 'LDS_MODEL': 'LDS-02'}


def bringup(plan: Plan) -> tuple[str, dict[str, str]]:
    """Return ROBOTIS's launch file, and its arguments for the one robot that is here."""
    if len(plan.here) != 1 or (name := plan.resolve(plan.here[0])) not in plan.names:
        options = ' or '.join(f'here:={each}' for each in plan.robots or plan.listed)
        raise InputError(f'say which robot this is, to start its drivers: {options}')
    path = find_bringup()
    for variable, example in _VARIABLES.items():
        if not os.environ.get(variable):
            raise InputError(f"the robot's drivers need {variable}, such as {variable}={example}")
    model, designed = os.environ['TURTLEBOT3_MODEL'], plan.design.bodies[plan.names.index(name)]
    if designed.name not in (None, '', f'turtlebot3_{model}'):
        raise InputError(
            f'the design takes this robot for a {designed.name}, but TURTLEBOT3_MODEL is {model}. '
            'Give the scenario of your robots'
        )
    return path, {'namespace': name[1:]}
