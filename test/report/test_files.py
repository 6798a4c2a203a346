"""Plots, tables and animations, and the thinning behind them."""

import csv
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from runs import straight_run

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.link import design_link
from vmp_follower.report.figure import draw_figure
from vmp_follower.report.output import FORMATS, write_report
from vmp_follower.report.scene import box_poses
from vmp_follower.report.series import run_series
from vmp_follower.sim.metrics import judge


def write(run, path):
    write_report(run, judge(run), str(path))
    return path


def test_sim_writes_every_format(vmp, tmp_path):
    outputs = [word for ending in FORMATS for word in ('-o', tmp_path / f'run{ending}')]
    result = vmp('sim', 'paper_basic', '--duration', 0.4, *outputs)
    verdict = result.out.splitlines()[0]
    assert result.status == 0
    assert sorted(path.suffix for path in tmp_path.iterdir()) == sorted(FORMATS)
    assert verdict in ''.join(ElementTree.parse(tmp_path / 'run.svg').getroot().itertext())
    assert f'<h1>{verdict}</h1>' in (tmp_path / 'run.html').read_text(encoding='utf-8')
    with Image.open(tmp_path / 'run.png') as picture, Image.open(tmp_path / 'run.gif') as film:
        assert (picture.format, film.format) == ('PNG', 'GIF')
        assert film.n_frames >= 4


def test_an_unknown_ending_is_refused_with_the_known_ones(vmp, tmp_path):
    result = vmp('sim', 'paper_basic', '-o', tmp_path / 'run.pdf')
    assert result.status == 2
    assert all(ending in result.err for ending in FORMATS)


def test_a_missing_folder_is_an_input_error(designed, tmp_path):
    with pytest.raises(InputError, match='cannot write'):
        write(straight_run(designed('paper_basic'), 1), tmp_path / 'nowhere/run.csv')


def test_the_table_holds_every_sample(designed, tmp_path):
    run = straight_run(designed('paper_chain'), 120)
    with write(run, tmp_path / 'run.CSV').open() as file:
        rows = list(csv.DictReader(file))
    assert [float(row['robot2_x']) for row in rows] == pytest.approx(run.poses[:, 2, 0])
    assert [float(row['link3_beta']) for row in rows] == pytest.approx(
        judge(run).links[2].states[:, 2]
    )


def test_thinning_keeps_a_peak_of_one_sample(designed):
    run = straight_run(designed('paper_basic'), 600)
    run.poses[7777, 0, 1] += 0.9
    run.commands[333, 1, 1] = -5.0
    _, _, sideways, _, _, turn = run_series(run, judge(run), 50)
    assert len(sideways.time) == 50
    assert sideways.most.max() == pytest.approx(judge(run).links[0].states[7777, 1])
    assert turn.least.min() == -5.0


def test_many_different_bounds_become_shares(designed):
    design = designed('paper_chain')
    run = straight_run(replace(design, followers=design.followers * 3), 1)
    run.commands[:, 1, 0] = design.followers[0].speed[1]
    speed = run_series(run, judge(run), 10)[4]
    assert speed.unit == 'share of bound'
    assert speed.most[:, 0] == pytest.approx(1)


def test_the_figure_of_a_long_convoy_has_few_curves_and_the_trail_states(designed):
    run = straight_run(designed('small_convoy'), 5, robots=100)
    _, *panels = draw_figure(run, judge(run)).axes
    assert [len(axes.collections) for axes in panels] == [2] * 6
    assert panels[2].get_ylabel() == 'Path offset\n(m)'


def test_a_cone_is_charted_against_its_own_bounds_and_the_tags(designed, tmp_path):
    run = straight_run(designed('cone_camera'), 2, wobble=0)
    run = replace(run, tag_claims=run.claims.copy())
    run.poses[20:, 0, 2], run.tag_claims[20:] = 1.5, False
    used, gap, _, tag, *_ = run_series(run, judge(run), 50)
    cone = run.design.followers[0].cone
    assert (used.label, used.most.max()) == ('Cone used', pytest.approx(0, abs=1e-6))
    assert gap.bounds[0] + cone.distance == pytest.approx([cone.near, cone.far])
    assert (tag.most.max(), tag.bounds[0, 1]) == pytest.approx((1.5, np.pi / 3))
    with write(run, tmp_path / 'run.csv').open() as file:
        last = list(csv.DictReader(file))[-1]
    assert [last[f'link1_{key}'] for key in ('alpha', 'guarantee', 'tag_guarantee')] == [
        '1.5',
        '1',
        '0',
    ]
    page = write(run, tmp_path / 'run.html').read_text(encoding='utf-8')
    assert '<th>Centre in view</th><th>Tag readable</th>' in page
    assert '<td>100.0 %</td><td>48.8 %</td>' in page


def test_a_heading_that_may_be_any_has_no_bound(designed):
    run = straight_run(designed('measured_lidar'), 1)
    assert not draw_figure(run, judge(run)).axes[4].lines


def test_a_box_is_drawn_where_its_robot_belongs(designed):
    for name, robot, axis in ('paper_basic', 0, 0), ('small_convoy', 1, 1):
        run = straight_run(designed(name), 20, robots=2, wobble=0)
        place = run.poses[-1, robot].copy()
        run.poses[-1, robot, axis] += design_link(run.design, 0).box.half[axis] / 2
        assert box_poses(run, judge(run), np.array([-1]))[0, 0] == pytest.approx(place, abs=1e-6)


@pytest.mark.filterwarnings('error')
@pytest.mark.parametrize('ending', FORMATS)
def test_a_run_of_one_sample_can_be_written(designed, tmp_path, ending):
    run = straight_run(designed('paper_basic'), 0)
    assert write(run, tmp_path / f'run{ending}').stat().st_size > 100


def test_matplotlib_is_loaded_only_to_draw_and_pyplot_never():
    script = (
        'import sys, vmp_follower.report.output; print("matplotlib" in sys.modules);'
        'import vmp_follower.report.figure, vmp_follower.report.animation;'
        'print("matplotlib.pyplot" in sys.modules)'
    )
    assert subprocess.check_output([sys.executable, '-c', script], text=True) == 'False\nFalse\n'
