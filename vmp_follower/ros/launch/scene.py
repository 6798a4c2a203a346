"""What a simulated launch stages: the room, the head's errand and the sensors. Needs no ROS."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.link import links
from vmp_follower.model.pose import Pose
from vmp_follower.model.scenario import LIDAR, Scenario
from vmp_follower.sim.effects import has_sensor
from vmp_follower.sim.lidar_models import LIDARS, PRESET
from vmp_follower.sim.rooms.map_file import load_map, locate_map
from vmp_follower.sim.tour import Tour, open_tour

NO_LIDAR = 'none'
RENDERED = 'gazebo'  # Gazebo's own lidar, in place of rays cast from its true poses.
LIDAR_CHOICES = (PRESET, *LIDARS, NO_LIDAR)
MOST_PASSERS = 50
_OPEN_TOUR = 8.0  # Metres from goal to goal on an open floor, if no duration is given.
_GOALS_SHARE = 0.65  # Of what the head could drive in a run: goals that leave it time to turn.
_LONGEST_TOUR = 5000.0  # Metres, so that an endless duration makes no endless route.


@dataclass(frozen=True)
class Scene:
    """`lidar` is a model's name, or empty. Nodes read the `tour` from `tour_file`."""

    camera: bool = True
    lidar: str = ''
    tour: Tour | None = None
    tour_file: str = ''
    seed: int = 0


@dataclass(frozen=True)
class Staging:
    """What the user chose. `camera` and `lidar` are left to the design where they are None."""

    camera: bool | None = None
    lidar: str | None = None
    map: str = ''
    passers: int = 0
    seed: int = 0
    duration: float = 0.0
    teleop: bool = False

    def __post_init__(self) -> None:
        if not 0 <= self.passers <= MOST_PASSERS:
            raise InputError(f'passers is {self.passers}, but must be from 0 to {MOST_PASSERS}')
        if self.passers and self.lidar == RENDERED:
            raise InputError("Gazebo's own lidar cannot see passers-by. Choose another lidar")
        if self.map:
            locate_map(self.map)
        elif self.passers:
            raise InputError('passers-by need a room. Give a map, such as flat')

    def stage(self, design: Scenario, folder: Path) -> Scene:
        """Return the scene for a design, and leave its tour in `folder`."""
        by_lidar, equipped = has_sensor(design, LIDAR), all(link.lidar for link in links(design))
        lidar = self.lidar or (PRESET if by_lidar or (self.map and equipped) else NO_LIDAR)
        if lidar != NO_LIDAR and not equipped:
            raise InputError(
                'a follower has no lidar to simulate. '
                'Give it a preset as its robot, or a sensor of kind lidar'
            )
        camera = not by_lidar if self.camera is None else self.camera
        scene = Scene(camera, '' if lidar == NO_LIDAR else lidar, seed=self.seed)
        if not (tour := self._tour(design)):
            return scene
        _save_tour(tour, self.map and str(locate_map(self.map).resolve()), folder / 'tour.json')
        return replace(scene, tour=tour, tour_file=str(folder / 'tour.json'))

    def _tour(self, design: Scenario) -> Tour | None:
        if self.map:
            from vmp_follower.sim.rooms.tour import plan_tour  # It loads SciPy.

            tour = plan_tour(design, load_map(self.map), self.seed, passers=self.passers)
            return replace(tour, stops=()) if self.teleop else tour
        if design.leader.motion != 'goals' or self.teleop:
            return None
        length = _GOALS_SHARE * self.duration * design.leader.speed[1] or _OPEN_TOUR
        return open_tour(design, self.seed, min(length, _LONGEST_TOUR))


def _save_tour(tour: Tour, map_file: str, path: Path) -> None:
    parts = map_file, tour.starts, tour.route.tolist(), tour.stops, tour.passers
    path.write_text(json.dumps(parts), 'utf-8')


def load_tour(path: str) -> Tour | None:
    """Return the tour that a launch has left in a file, or None if no file is named."""
    if not path:
        return None
    try:
        map_file, starts, route, stops, passers = json.loads(Path(path).read_bytes())
        starts = tuple(Pose(*each) for each in starts)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f'tour_file: {path} is not a tour that a launch wrote: {error}') from None
    room = load_map(map_file) if map_file else None
    return Tour(room, starts, np.array(route), tuple(stops), passers)
