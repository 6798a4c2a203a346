"""The watchdog's rules, on plain times."""

from random import Random

import pytest

from vmp_follower.control.watchdog import WATCHDOG_TICKS, Trip, Watchdog

TIMEOUT, STEP = 0.5, 0.5 / WATCHDOG_TICKS


def zeros(watchdog, start, end, beat=None, drive=False):
    """Return when it sends a zero, which it overhears. `beat` is what the heartbeat says."""
    found = []
    for now in (n * STEP for n in range(round(start / STEP), round(end / STEP))):
        if beat is not None:
            watchdog.on_heartbeat(now, driving=beat)
        if drive:
            watchdog.on_command(now, True)
        if watchdog.tick(now, True):
            watchdog.on_command(now, False)
            found.append(now)
    return found


@pytest.mark.parametrize('beat', [True, False])
def test_an_abandoned_command_is_ended_and_then_it_is_silent(beat):
    watchdog = Watchdog(0.0, TIMEOUT)
    assert zeros(watchdog, 0, 5, beat, drive=True) == []
    sent = zeros(watchdog, 5, 9, beat)
    assert len(sent) == 3
    assert sent[0] <= 5 + TIMEOUT - 2 * STEP
    assert watchdog.tripped is Trip.COMMAND
    assert zeros(watchdog, 9, 10, beat, drive=True) == []
    assert not watchdog.tripped


def test_it_outlasts_a_dead_commander_but_yields_if_that_was_idle():
    for was_driving in True, False:
        watchdog = Watchdog(0.0, TIMEOUT)
        zeros(watchdog, 0, 5, was_driving, drive=True)
        assert bool(zeros(watchdog, 5, 9, drive=True)) == was_driving
        assert zeros(watchdog, 9, 10)[0] <= 9 + TIMEOUT


def test_a_relay_that_died_before_it_started_is_noticed():
    assert zeros(Watchdog(0.0, TIMEOUT), 0, 4, beat=True)
    assert not zeros(Watchdog(0.0, TIMEOUT), 0, 4, beat=False)


def test_whatever_came_before_no_command_outlives_the_timeout():
    random = Random(0)
    for _ in range(300):
        watchdog, now = Watchdog(0.0, TIMEOUT), 0.0
        for _ in range(4):
            span = random.choice([0.05, 0.3, 0.4, 4.0])
            zeros(watchdog, now, now := now + span, *random.choices([None, True, False], k=2))
        watchdog.on_command(now, True)
        assert zeros(watchdog, now, now + TIMEOUT, random.choice([None, True, False]))
