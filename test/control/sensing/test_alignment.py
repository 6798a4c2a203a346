"""Comparing a leader's travel in two frames whose heading is not related yet."""

from cmath import rect

import pytest

from vmp_follower.control.sensing.alignment import Chords


@pytest.mark.parametrize(('scale', 'disputed'), [(1.0, False), (0.0, True), (1.6, True)])
def test_travel_must_match_whatever_the_heading_between_the_frames(scale, disputed):
    chords = Chords()
    for step in range(100):
        now = step / 10
        chords.add(now, 3 + 0.12 * now, rect(scale * 0.12 * now, 2.0), tolerance=0.1)
    assert chords.disputed(now) == disputed
    assert not chords.disputed(now + 2.5)
