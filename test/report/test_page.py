"""The page as a file: its size, its words and its data."""

import base64
import json
import re
import zlib
from dataclasses import replace

import numpy as np
import pytest
from runs import straight_run

from vmp_follower.report.page import page_text
from vmp_follower.report.page_data import packed_data
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.run import Change


def unpacked(run):
    return json.loads(zlib.decompress(base64.b64decode(packed_data(run, judge(run)))))


@pytest.mark.parametrize(('robots', 'duration', 'period'), [(2, 3600, 0.15), (100, 3600, 4.0)])
def test_the_page_stays_small(designed, robots, duration, period):
    run = straight_run(designed('small_convoy'), duration, robots, period=period)
    assert len(page_text(run, judge(run)).encode()) < 500_000


def test_the_verdict_comes_first_and_nothing_is_fetched(designed):
    run = straight_run(designed('paper_basic'), 5)
    text = page_text(run, judge(run))
    words = re.sub('<[^>]*>', '', text.partition('<body>')[2])
    assert words.strip().startswith(judge(run).verdict)
    assert not re.search(r'https?:|\b(src|href)=|url\(|@import', text)


def test_the_worst_sample_is_in_the_animation_and_the_charts(designed):
    run = straight_run(designed('paper_basic'), 1800, period=0.1)
    run.poses[14321, 0, 1] += 0.9
    data, peak = unpacked(run), 100 * judge(run).links[0].box_use
    chart = data['charts'][0]
    assert np.cumsum(data['frames']['use'][0]).max() == pytest.approx(peak, abs=1)
    assert np.cumsum(chart['most'][0]).max() * chart['step'] == pytest.approx(peak, abs=1)


def test_a_brief_stop_survives_among_very_many_changes(designed):
    run = straight_run(designed('paper_basic'), 600)
    changes = [Change(n / 20, 'following', f'no guarantee, since {n}') for n in range(12_000)]
    changes[5001] = Change(changes[5001].time, 'stopped', 'odom has gone silent')
    kept = unpacked(replace(run, changes=(tuple(changes),)))['changes'][0]
    assert len(kept) <= 4002
    assert 'stopped: odom has gone silent' in [text for *_, text in kept]


def test_the_page_says_when_the_leader_left_its_limits(designed):
    run = straight_run(designed('paper_basic'), 10)
    run.commands[40:61, 0, 0] = 3.0
    row = '<td>the leader is too fast</td><td>2.0 s</td><td>3.0 s</td>'
    assert row in page_text(run, judge(run))
    assert unpacked(run)['breaches'] == [[2.0, 3.0]]
