"""Fixtures for every test, and the settings that keep property tests seeded and quick."""

import json
from functools import cache
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from vmp_follower.cli.main import main
from vmp_follower.design.designer import design
from vmp_follower.model.files import load

settings.register_profile(
    'seeded',
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile('seeded')


@pytest.fixture(scope='session')
def designed():
    """Return a function from a shipped scenario's name to its design, found once."""
    return cache(lambda name: design(load(name)).design)


@pytest.fixture
def vmp(capsys):
    """Return a function that runs the vmp command in this process."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        result = json.loads(out) if '--json' in words and status in (0, 1) else None
        return SimpleNamespace(status=status, out=out, err=err, json=result)

    return run
