"""Design files: what is written reads back, edits show, and nothing is half written."""

import copy
import math
from dataclasses import replace
from pathlib import Path

import pytest
import yaml

from vmp_follower.design.proof.verdict import verify
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.reader import read_scenario
from vmp_follower.model.files.storage import load, replacing, save, shipped_scenarios
from vmp_follower.model.files.writer import doubt, reread, scenario_text, sealed
from vmp_follower.model.pose import Pose
from vmp_follower.model.scenario import MAX_ROBOTS, Box, Sensor

DATA = Path(__file__).parents[2] / 'data'
KINDS = ('pair', 'orbit', 'box_chain', 'trail')


def saved(kind):
    return DATA / f'v1_{kind}.yaml'


@pytest.mark.parametrize('kind', [*KINDS, 'trail_exact'])
def test_a_version_1_design_opens_whole_and_undoubted(kind):
    design = load(saved(kind))
    assert (design.missing, doubt(design)) == (None, None)
    assert yaml.safe_load(scenario_text(design)) == yaml.safe_load(saved(kind).read_text())
    assert verify(design).certified


@pytest.mark.parametrize('name', shipped_scenarios())
def test_a_shipped_scenario_and_its_design_read_back(name, designed):
    assert reread(load(name)) == load(name)
    assert reread(designed(name)) == designed(name)
    assert doubt(reread(designed(name))) is None


def numbers(tree, route=()):
    if isinstance(tree, float):
        yield route
    elif isinstance(tree, dict | list):
        for key in tree if isinstance(tree, dict) else range(len(tree)):
            yield from numbers(tree[key], (*route, key))


@pytest.mark.parametrize('kind', KINDS)
def test_an_edit_to_any_certified_number_shows(kind):
    tree = yaml.safe_load(saved(kind).read_text())
    routes = list(numbers(tree))
    assert len(routes) > 25
    for route in routes:
        part = edited = copy.deepcopy(tree)
        for key in route[:-1]:
            part = part[key]
        part[route[-1]] += 2e-9
        flaw = doubt(read_scenario(yaml.safe_dump(edited, default_flow_style=True).encode()))
        assert (flaw is None) == ('start' in route), route


@pytest.mark.parametrize(
    ('old', 'new', 'shows'),
    [
        ('law: trail', 'law: box', True),
        ('stop_and_go', 'circle', False),
        ('side_slip: 0.0', 'side_slip: 0  # Indoors', False),
    ],
)
def test_only_an_edit_that_matters_shows(old, new, shows):
    design = load(saved('pair'))
    if 'law' in old:
        design = sealed(replace(design, law='trail'), (0.1,))
    text = scenario_text(design)
    assert old in text
    assert bool(doubt(read_scenario(text.replace(old, new).encode()))) == shows


def test_integers_and_negative_zero_from_a_script_survive_saving():
    design = load(saved('orbit'))
    follower = replace(design.followers[0], gain=((2, -0.0, 0), (0, 1, 1)))
    assert doubt(reread(sealed(replace(design, followers=(follower,)), (-0.0,)))) is None


def test_the_most_different_followers_fit_a_file(tmp_path):
    design = load(saved('pair'))

    def follower(n):
        x = math.pi / 100 + n * 1e-7  # Every digit is needed.
        return replace(
            design.followers[0],
            speed=(x, 9 * x),
            turn_rate=x,
            side_slip=x,
            sensor=Sensor(x, (x, 2 * x), x, Pose(x, x, x)),
            box=Box(99 * x, x, x, x),
            gain=((x, x, x), (x, x, x)),
            start=(x, x, x),
        )

    followers = tuple(map(follower, range(MAX_ROBOTS - 1)))
    design = sealed(replace(design, followers=followers), (0.0123456,) * len(followers))
    save(design, tmp_path / 'long.yaml')
    again = load(tmp_path / 'long.yaml')
    assert again == design
    assert doubt(again) is None


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    target = tmp_path / 'design.yaml'
    target.write_text('old')
    with pytest.raises(InputError, match='No space'), replacing(target) as draft:
        draft.write_text('half')
        raise OSError(28, 'No space left on device')
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(target, 'old')]


def test_saving_keeps_a_link_and_the_permissions(tmp_path):
    target, link = tmp_path / 'design.yaml', tmp_path / 'current.yaml'
    target.touch(0o600)
    link.symlink_to(target)
    save(load(saved('pair')), link)
    assert link.is_symlink()
    assert (target.stat().st_mode & 0o777, load(target)) == (0o600, load(saved('pair')))


def test_a_wrong_name_is_explained(tmp_path):
    with pytest.raises(InputError, match='Did you mean paper_basic'):
        load('paper_basik')
    with pytest.raises(InputError, match='folder'):
        load(tmp_path)


def test_an_edited_design_is_noted_and_certified_again_in_place(vmp, tmp_path):
    path = tmp_path / 'design.yaml'
    path.write_text(saved('pair').read_text().replace('position: 0.01', 'position: 0.005'))
    checked = vmp('verify', path)
    assert (checked.status, 'edited' in checked.err) == (0, True)
    assert vmp('design', path, '-o', path).status == 0
    assert doubt(load(path)) is None


def test_design_replaces_neither_its_scenario_nor_a_file_when_it_fails(vmp, tmp_path):
    path, output = tmp_path / 'mine.yaml', tmp_path / 'design.yaml'
    text = shipped_scenarios()['paper_basic'].read_text().replace('1.9', '1.2')
    path.write_text(text)
    output.write_text('old')
    assert [vmp('design', path, '-o', to).status for to in (path, output)] == [2, 1]
    assert (path.read_text(), output.read_text()) == (text, 'old')
    assert vmp('verify', path).status == 2
