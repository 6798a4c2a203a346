"""The rig that launch tests run in."""

import pytest


def test_the_private_network_has_only_loopback(rig):
    if not rig.holder:
        pytest.skip('cannot make a network namespace')
    listing = rig.start('ip', '-brief', 'link', 'show', 'up')
    assert listing.finish() == 0
    assert [line.split()[0] for line in listing.text.splitlines()] == ['lo']
