"""How the real `ros2 launch` ends: a failure's cause comes last, and nothing is left."""

import os
import signal
import time

import pytest
from rig import until

from vmp_follower.ros.launch.processes import obituary


@pytest.mark.parametrize(
    ('status', 'output', 'line'),
    [
        (-9, 'anything', 'n was killed by SIGKILL'),
        (-40, '', 'n was killed by signal 40'),
        (0, '[INFO] [1.5] [n]: holding', 'n ended with status 0'),
        (0, '[Err] [a.cc:8] Msg: no mesh\n[Err] no world', 'n ended with status 0: no mesh'),
        (2, 'error: no file\n[INFO] [1.5] [m]: holding\n', 'n ended with status 2: no file'),
        (1, 'Traceback:\n  x\nKeyError: 3\n\n', 'n ended with status 1: KeyError: 3'),
        (1, '\x1b[31m[ERROR] [1.5] [a.n]: it left\x1b[0m\n', 'n ended with status 1: it left'),
    ],
)
def test_a_cause_is_one_line(status, output, line):
    assert obituary('n', status, output) == line


@pytest.mark.parametrize('backend', ['builtin', 'robots'])
def test_a_refused_parameter_ends_the_launch(rig, backend):
    (bad := rig.folder / 'bad.yaml').write_text(
        '/**/follower_node: {ros__parameters: {timeout: -1.0}}'
    )
    last = rig.launch('pair', backend=backend, params_file=bad).failure()
    assert '/follower/follower_node ended with status 2: the parameter timeout is -1.0' in last
    assert not rig.litter


@pytest.mark.parametrize(
    ('victim', 'number', 'cause'),
    [
        ('simulator_node', signal.SIGKILL, '/simulator_node was killed by SIGKILL'),
        ('follower_node', signal.SIGTERM, '/follower/follower_node ended with status 0'),
    ],
)
def test_any_end_that_was_not_asked_for_is_a_failure(rig, victim, number, cause):
    launch = rig.launch('pair')
    launch.expect('every follower is up')
    os.kill(dict(launch.started)[victim], number)
    assert launch.failure().endswith(cause)


def test_a_report_that_cannot_be_written_is_a_failure_even_after_ctrl_c(rig):
    (folder := rig.folder / 'gone').mkdir()
    launch = rig.launch('pair', report=folder / 'run.csv')
    launch.expect('following')
    folder.rmdir()
    os.killpg(launch.process.pid, signal.SIGINT)
    assert 'run.csv' in launch.failure()


@pytest.mark.parametrize('delay', [0.0, 0.4])
def test_ctrl_c_while_the_nodes_start_is_quiet(rig, delay):
    launch = rig.launch('pair')
    until(lambda: len(launch.started) == 3)
    time.sleep(delay)
    assert launch.interrupt() == 0
    assert 'ERROR' not in launch.text and not rig.litter


@pytest.mark.parametrize(
    ('number', 'send'),
    [(signal.SIGHUP, os.killpg), (signal.SIGHUP, os.kill), (signal.SIGQUIT, os.kill)],
)
def test_a_closed_terminal_leaves_nothing(rig, number, send):
    launch = rig.launch('pair')
    launch.expect('every follower is up')
    assert rig.litter
    send(launch.process.pid, number)
    until(lambda: not launch.survivors)
    assert not rig.litter and 'Traceback' not in launch.text
