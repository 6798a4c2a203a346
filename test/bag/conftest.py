"""What the tests of `vmp report` share."""

import pytest
from recordings import write_bag

from vmp_follower.model.files.storage import save


@pytest.fixture
def pair(designed):
    return designed('small_robot')


@pytest.fixture
def report(vmp, tmp_path, pair):
    """Return a function that writes a bag and reports on it."""

    def run(messages, without=(), *flags, design=pair):
        save(design, tmp_path / 'design.yaml')
        bag = write_bag(tmp_path / f'bag{len(list(tmp_path.iterdir()))}', messages, without)
        return vmp('report', bag, '--design', tmp_path / 'design.yaml', *flags)

    return run
