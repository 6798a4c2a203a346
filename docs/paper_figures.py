"""Draw the figures of paper.md. From the project's root: python -m docs.paper_figures"""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from math import pi
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from PIL import Image

from vmp_follower.design.designer import design
from vmp_follower.design.paper.chain import length_bound
from vmp_follower.design.paper.conditions import conditions
from vmp_follower.design.paper.linear import link_gains
from vmp_follower.design.paper.polytope import Polytope
from vmp_follower.model.files.storage import load
from vmp_follower.model.link import Limits, Link, links
from vmp_follower.model.scenario import Box, FollowerSpec, sparse_gain
from vmp_follower.report.output import write_report
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.simulate import simulate

IMAGES = Path(__file__).parent / 'images'
GREEN, BLUE = '#2a8a4a', '#2060b0'


def shrink(path: Path) -> None:
    """Keep 64 colours, which cuts a plot's file to a third."""
    with Image.open(path) as image:
        small = image.convert('RGB').quantize(64, Image.FASTOCTREE)
    small.save(path, optimize=True)


def save(figure: Figure, name: str) -> None:
    path = IMAGES / f'paper_{name}.png'
    figure.savefig(path, dpi=110)
    shrink(path)


def facets(polytope: Polytope) -> list[np.ndarray]:
    """Return the corners of each face of a solid, in order round it."""
    corners, found = polytope.vertices(), []
    for normal, offset in zip(polytope.normals, polytope.offsets, strict=True):
        face = corners[abs(corners @ normal - offset) < 1e-7]
        spokes = face - face.mean(0)
        angles = np.arctan2(spokes @ np.cross(normal, spokes[0]), spokes @ spokes[0])
        found.append(face[np.argsort(angles)])
    return found


def polytopes() -> None:
    calm = Link(
        leader=Limits((0.9, 1.1), pi / 20),
        follower=FollowerSpec((0.05, 1.95), pi / 2),
        box=Box(1.6, 0.15, 0.15, pi / 3),
        gain=sparse_gain(0, 0, 0),
        cruise_speed=1.0,
    )
    windy = replace(
        calm,
        leader=replace(calm.leader, side_slip=0.1),
        follower=replace(calm.follower, side_slip=0.2),
    )
    figure = Figure(figsize=(10, 4.4))
    solid, flat = figure.add_subplot(121, projection='3d'), figure.add_subplot(122)
    for link, colour, label in ((calm, GREEN, 'without wind'), (windy, BLUE, 'with wind')):
        gains = link_gains(link).reduced()
        faces, least = facets(gains), gains.least_norm()
        solid.add_collection3d(Poly3DCollection(faces, fc=colour, ec=colour, alpha=0.15))
        solid.scatter(*gains.vertices().T, color=colour, s=4)
        widest = max(faces, key=lambda face: face[:, 0].min())
        flat.fill(*widest[:, 1:].T, color=colour, alpha=0.3, label=label)
        flat.plot(*least[1:], 'o', color=colour, label='its least-norm gain')
    solid.set(xlabel='$k_{11}$', ylabel='$k_{22}$', zlabel='$k_{23}$', title='Allowed gains')
    solid.set(xticks=(5, 5.5, 6), yticks=(1, 2, 3, 4))
    solid.view_init(20, -35)
    flat.set(xlabel='$k_{22}$', ylabel='$k_{23}$', title='Seen along $k_{11}$')
    flat.legend(frameon=False)
    figure.subplots_adjust(left=0, right=0.98, bottom=0.12, top=0.92, wspace=0.25)
    save(figure, 'polytopes')


def simulations() -> None:
    for name, duration in (('basic', 60), ('wind', 60), ('circle', 40), ('chain', 60)):
        run = simulate(design(load(f'paper_{name}')).design, duration)
        outcome, path = judge(run), IMAGES / f'paper_{name}.png'
        write_report(run, outcome, str(path))
        shrink(path)
        print(f'{name}: {outcome.verdict}')


def progression() -> None:
    every = links(design(load('paper_progression')).design)
    head, figure = every[0].leader, Figure(figsize=(10, 3), constrained_layout=True)
    curves = {
        '$V_k$ (m/s)': [head.speed[1] - 1, *(conditions(k).speed for k in every)],
        r'$\Omega_k$ (rad/s)': [head.turn_rate, *(conditions(k).turn_rate for k in every)],
        '$b_k$ (rad)': [np.nan, *(k.box.half_angle for k in every)],
    }
    for axes, (label, values) in zip(figure.subplots(1, 3), curves.items(), strict=True):
        axes.plot(range(1, len(values) + 1), values, 'o-', color=BLUE)
        axes.set(xlabel='robot $k$', ylabel=label, xticks=range(1, 16, 2))
        axes.set_ylim(0, 1.08 * np.nanmax(values))
        axes.grid(alpha=0.3)
    save(figure, 'progression')


def lengths() -> None:
    figure, angles = Figure(figsize=(10, 3.4), constrained_layout=True), np.geomspace(0.01, 1, 80)
    rules: dict[str, Callable[[float, int], float]] = {
        '$b_k = b$': lambda b, k: b,
        '$b_k = (k - 1)\\,b$': lambda b, k: min((k - 1) * b, pi / 2),
    }
    for axes, (title, rule) in zip(figure.subplots(1, 2, sharey=True), rules.items(), strict=True):
        for a, d, colour in ((0.1, 7.0, BLUE), (0.4, 3.0, GREEN)):
            most = [length_bound(Box(d, a, a, rule(b, k)) for k in count(2)) for b in angles]
            axes.loglog(angles, most, color=colour, label=f'a = {a} m, d = {d:g} m')
        axes.set(xlabel='$b$ (rad)', ylabel='most robots', title=title)
        axes.grid(alpha=0.3)
        axes.legend(frameon=False)
    save(figure, 'length')


if __name__ == '__main__':
    polytopes()
    simulations()
    progression()
    lengths()
