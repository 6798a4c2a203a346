"""vmp run: the real nodes against simulator_node, from start to verdict."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import yaml

pytest.importorskip('rclpy', reason='needs ROS 2')

from floor import PATIENCE, environment, python


def test_a_pair_runs_and_its_bag_tells_the_same_story(domain, tmp_path):
    pytest.importorskip('rosbags', reason='needs rosbags')
    words = '-m', 'vmp_follower', 'run', 'turtlebot3_burger', '--json', '--duration', 7
    done = python(*words, '--record', 'a bag', '-o', 'run.html', domain=domain, cwd=tmp_path)
    assert done.returncode == 0, done.stderr + done.stdout
    (link,) = json.loads(done.stdout)['links']
    assert 0.05 < link['box_use'] < 1
    assert 'stayed in the box' in (tmp_path / 'run.html').read_text()
    words = '-m', 'vmp_follower', 'report', 'a bag', '--design', 'turtlebot3_burger', '--json'
    (again,) = json.loads(python(*words, domain=domain, cwd=tmp_path).stdout)['links']
    assert again['box_use'] == pytest.approx(link['box_use'], abs=0.05)


def test_a_tour_of_a_map_records_its_scans(domain, tmp_path):
    pytest.importorskip('rosbags', reason='needs rosbags')
    words = '-m', 'vmp_follower', 'run', 'measured_lidar', '--map', 'flat', '--duration', 4
    done = python(*words, '--record', 'bag', domain=domain, cwd=tmp_path)
    assert done.returncode == 0, done.stderr + done.stdout
    assert 'Nothing was touched in 4 s' in done.stdout
    metadata = yaml.safe_load((tmp_path / 'bag' / 'metadata.yaml').read_text())
    topics = metadata['rosbag2_bagfile_information']['topics_with_message_count']
    counts = {each['topic_metadata']['name']: each['message_count'] for each in topics}
    assert counts['/follower/scan'] > 10


def test_twenty_robots_hold_their_boxes(domain):
    done = python(
        '-m', 'vmp_follower', 'run', 'small_convoy', '--json', '--duration', 8, domain=domain
    )
    assert done.returncode == 0, done.stderr + done.stdout
    links = json.loads(done.stdout)['links']
    assert len(links) == 19
    assert all(0.01 < link['box_use'] < 1 and link['in_view'] == 1 for link in links)


def alive(pid):
    try:
        return Path(f'/proc/{pid}/stat').read_text().rpartition(') ')[2][0] != 'Z'
    except OSError:
        return False


@pytest.mark.parametrize('number', [signal.SIGINT, signal.SIGKILL])
def test_no_process_is_left_behind(domain, number):
    command = [sys.executable, '-m', 'vmp_follower', 'run', 'paper_basic', '--duration', '600']
    pipes = {'stdout': subprocess.PIPE, 'stderr': subprocess.PIPE, 'text': True}
    with subprocess.Popen(command, env=environment(domain), **pipes) as run:
        next(line for line in run.stderr if line.startswith('ran'))
        children = Path(f'/proc/{run.pid}/task/{run.pid}/children').read_text().split()
        os.kill(run.pid, number)
        out, _ = run.communicate(timeout=PATIENCE)
    deadline = time.monotonic() + PATIENCE
    while any(map(alive, children)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert len(children) == 3
    assert not any(map(alive, children))
    assert ('stayed in the box' in out) == (number == signal.SIGINT)
