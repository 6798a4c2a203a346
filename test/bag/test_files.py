"""Writing bags, and reading them in every form and state of repair."""

import shutil
import sqlite3
import sys
from contextlib import closing

import pytest
import yaml
from recordings import odometry, write_bag

from vmp_follower.bag.library import message_types
from vmp_follower.bag.logs import read_logs
from vmp_follower.bag.reader import Bag
from vmp_follower.bag.writer import BagWriter, check_bag_path
from vmp_follower.model.exceptions import InputError

pytest.importorskip('rosbags', reason='bags need rosbags (pip install rosbags)')

ODOMETRY = 'nav_msgs/msg/Odometry'


def steps(start, stop):
    return [
        (n, '/a/odom', odometry(1 + n, (float(n), 0.0, 0.0), (1.0, 0.0)))
        for n in range(start, stop)
    ]


def read(path):
    """Return the x of every message that can be read, and the warnings."""
    with Bag(path) as bag:
        (log,) = read_logs(bag, ['a'], lambda text: None)
        return log.odometry[:, 2].tolist(), bag.warnings


def storage_file(bag):
    return next(path for path in bag.iterdir() if path.name != 'metadata.yaml')


def test_a_bag_is_completed_through_an_interrupt_in_a_form_that_humble_reads(tmp_path):
    with pytest.raises(KeyboardInterrupt), BagWriter(tmp_path / 'bag') as writer:
        for time, topic, message in steps(0, 3):
            cdr = bytes(message_types().serialize_cdr(message, ODOMETRY))
            writer.write(topic, ODOMETRY, time, cdr)
        raise KeyboardInterrupt
    writer.close()
    assert read(tmp_path / 'bag') == ([0, 1, 2], [])
    (information,) = yaml.safe_load((tmp_path / 'bag/metadata.yaml').read_text()).values()
    (topic,) = information['topics_with_message_count']
    assert information['storage_identifier'] == 'sqlite3'
    assert isinstance(topic['topic_metadata']['offered_qos_profiles'], str)


@pytest.mark.parametrize('refuser', [check_bag_path, BagWriter])
@pytest.mark.parametrize(
    ('name', 'why'), [('.', 'exists already'), ('no/bag', 'does not exist'), ('a#b', 'contain')]
)
def test_a_path_that_cannot_be_written_is_refused(tmp_path, refuser, name, why):
    with pytest.raises(InputError, match=why):
        refuser(tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize('user', [check_bag_path, BagWriter, Bag])
def test_without_rosbags_the_message_says_what_to_install(tmp_path, monkeypatch, user):
    monkeypatch.setitem(sys.modules, 'rosbags.rosbag2', None)
    message_types.cache_clear()
    with pytest.raises(InputError, match='pip install'):
        user(tmp_path / 'bag')


@pytest.mark.parametrize('storage', ['mcap', 'sqlite3'])
@pytest.mark.parametrize('compression', [None, 'message', 'file'])
def test_a_folder_and_its_file_read_alike(tmp_path, storage, compression):
    bag = write_bag(tmp_path / 'bag', steps(0, 5), (), storage, compression)
    paths = [bag, bag / 'metadata.yaml', *[storage_file(bag)] * (compression != 'file')]
    assert all(read(path) == ([0, 1, 2, 3, 4], []) for path in paths)


def test_a_humble_bag_has_no_type_definitions(tmp_path):
    bag = write_bag(tmp_path / 'bag', steps(0, 3), storage='sqlite3')
    with closing(sqlite3.connect(storage_file(bag))) as database:
        database.executescript(
            'DROP TABLE message_definitions; UPDATE schema SET schema_version = 3;'
            'ALTER TABLE topics DROP COLUMN type_description_hash'
        )
    assert read(bag) == ([0, 1, 2], [])


def test_a_split_bag_is_read_in_order_without_its_metadata(tmp_path):
    (tmp_path / 'bag').mkdir()
    for number in 10, 9:
        part = write_bag(tmp_path / f'run_{number}', steps(number, number + 1))
        shutil.move(storage_file(part), tmp_path / 'bag')
    found, (warning,) = read(tmp_path / 'bag')
    assert found == [9, 10]
    assert 'metadata.yaml is missing' in warning


@pytest.mark.parametrize(
    ('storage', 'compression', 'count'),
    [('mcap', None, 400), ('sqlite3', None, 4000), ('mcap', 'storage', 4000)],
)
def test_a_file_cut_short_gives_its_beginning(tmp_path, storage, compression, count):
    file = storage_file(write_bag(tmp_path / 'bag', steps(0, count), (), storage, compression))
    cut = file.read_bytes()[: int(0.7 * file.stat().st_size)]
    file.write_bytes(cut)
    found, (warning,) = read(file.parent)
    assert 0.55 * count < len(found) < 0.75 * count
    assert found == list(range(len(found)))
    assert 'truncated' in warning
    assert file.read_bytes() == cut


def test_messages_in_the_log_of_a_killed_recorder_are_read(tmp_path):
    file = storage_file(write_bag(tmp_path / 'live', steps(0, 3), storage='sqlite3'))
    with closing(sqlite3.connect(file, isolation_level=None)) as database:
        database.execute('PRAGMA journal_mode = WAL')
        database.execute(
            'INSERT INTO messages SELECT id + 3, topic_id, timestamp, data FROM messages'
        )
        shutil.copytree(file.parent, tmp_path / 'killed')
    assert read(tmp_path / 'killed')[0] == [0, 0, 1, 1, 2, 2]


def test_a_message_that_cannot_be_decoded_is_counted(tmp_path):
    bag = write_bag(tmp_path / 'bag', [*steps(0, 2), (0.5, '/a/odom', b'\0\1\0\0short')])
    assert read(bag) == ([0, 1], ['messages on /a/odom could not be decoded (1)'])


@pytest.mark.parametrize('name', ['absent', '.', 'notes.txt', 'empty.mcap', 'words.db3'])
def test_what_is_no_bag_gives_status_2(vmp, tmp_path, name):
    if name not in ('absent', '.'):
        (tmp_path / name).write_text('' if 'empty' in name else 'not a bag\n' * 500)
    result = vmp('report', tmp_path / name, '--design', 'paper_basic')
    assert result.status == 2
    assert str(tmp_path / name) in result.err
