"""What a release offers stays on offer. Additions are free, unless they are required of users."""

import json
from pathlib import Path

import pytest
import surface

RELEASES = sorted((Path(__file__).parent / 'data').glob('release_*.json'))


def assert_kept(section, facts):
    facts = set(facts)
    assert RELEASES
    for path in RELEASES:
        released = set(json.loads(path.read_text())[section])
        required = {fact for fact in released if fact.endswith(' is required')}
        assert sorted(released - required - facts) == [], f'removed since {path.stem}'
        owners = {_owner(fact) for fact in released}
        demands = {fact for fact in facts - required if fact.endswith(' is required')}
        assert [fact for fact in demands if _owner(fact) in owners] == [], 'newly required'


def _owner(fact):
    """Return the function or the command that a fact is about."""
    return ' '.join(fact.split()[:2]) if fact.startswith('vmp ') else fact.partition('(')[0]


def test_the_python_api_is_kept():
    assert_kept('python', surface.python_facts())


def test_the_flags_are_kept():
    assert_kept('flags', surface.flag_facts())


def test_the_json_keys_are_kept(tmp_path):
    pytest.importorskip('rosbags', reason='vmp report needs rosbags')
    assert_kept('json', surface.json_facts(tmp_path))


def test_the_executables_and_launch_arguments_are_kept():
    assert_kept('launch', surface.launch_facts())


def test_the_parameters_topics_and_services_are_kept(domain):
    awaited = [fact for path in RELEASES for fact in json.loads(path.read_text())['nodes']]
    assert_kept('nodes', surface.node_facts(domain, awaited))


def test_a_removal_or_a_new_demand_is_noticed():
    facts = set(surface.flag_facts())
    with pytest.raises(AssertionError, match='removed'):
        assert_kept('flags', facts - {'vmp sim --seed takes 1'})
    with pytest.raises(AssertionError, match='newly required'):
        assert_kept('flags', facts | {'vmp sim --seed is required'})
