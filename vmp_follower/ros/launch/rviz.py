"""The shipped RViz configuration, fitted to a launch's robots. Needs no ROS."""

from copy import deepcopy
from typing import Any

import yaml

from vmp_follower.model.files.storage import config_folder
from vmp_follower.model.link import links
from vmp_follower.ros.frame_names import OVERVIEW, OVERVIEW_HEAD, WORLD, base_frame
from vmp_follower.ros.launch.description import Plan
from vmp_follower.sim.rooms.people import LEG_RADIUS


def rviz_text(plan: Plan) -> str:
    """Return a configuration that shows every follower, with a view that goes with the head."""
    config = yaml.safe_load((config_folder() / 'follow.rviz').read_text(encoding='utf-8'))
    manager, names = config['Visualization Manager'], plan.names
    if plan.backend == 'robots':
        fixed, target = OVERVIEW, OVERVIEW_HEAD
        topics = {'Robots': f'{plan.namespace}/overview_node/markers'}
    else:
        fixed, target = WORLD, base_frame(names[0])
        topics = {name or '/': f'{name}/follower_node/markers' for name in names[1:]}
    pattern = manager['Displays'].pop()
    manager['Displays'] += _scenery(plan)
    for label, topic in topics.items():
        manager['Displays'].append(display := deepcopy(pattern))
        display['Name'], display['Topic']['Value'] = label, topic
    length = sum(link.box.distance for link in links(plan.design))
    manager['Global Options']['Fixed Frame'] = fixed
    manager['Views']['Current'] |= {'Target Frame': target, 'Distance': round(2 + 2.5 * length, 1)}
    return str(yaml.safe_dump(config, sort_keys=False))


def _scenery(plan: Plan) -> list[dict[str, Any]]:
    """Return the displays of a simulation's room, passers-by and scans."""
    tour, found = plan.scene.tour, []
    if tour and tour.room:
        found.append(room := _display('Map', 'Room', f'{plan.namespace}/room'))
        room['Topic']['Durability Policy'], room['Draw Behind'] = 'Transient Local', True
    if tour and tour.passers:
        found.append(_display('PoseArray', 'Passers-by', f'{plan.namespace}/legs'))
        found[-1] |= {'Shape': 'Axes', 'Axes Length': LEG_RADIUS, 'Axes Radius': LEG_RADIUS}
    for name in plan.names[1:] if plan.scene.lidar else ():
        found.append(_display('LaserScan', f'{name}/scan', f'{name}/scan'))
        found[-1] |= {'Color Transformer': 'FlatColor', 'Color': '255; 80; 80', 'Size (m)': 0.02}
    return found


def _display(kind: str, label: str, topic: str) -> dict[str, Any]:
    shown = {'Class': f'rviz_default_plugins/{kind}', 'Name': label, 'Enabled': True, 'Value': True}
    return shown | {'Topic': {'Value': topic}}
