"""The rules that hold the project together: one-way imports, and docs that match the code."""

import ast
import re
import runpy
from pathlib import Path

import pytest

import vmp_follower
from vmp_follower.control.laws import PILOTS
from vmp_follower.design.proof.laws import CERTIFIERS
from vmp_follower.design.search.laws import SEARCHES
from vmp_follower.model.laws import LAWS
from vmp_follower.sim.laws import SIMULATED

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / 'README.md', *sorted(ROOT.glob('docs/*.md'))]
SIBLINGS = {
    'model': set(),
    'design': {'model'},
    'control': {'model'},
    'sim': {'model', 'control'},
    'bag': {'model', 'control', 'sim'},
    'report': {'model', 'control', 'sim', 'bag'},
    'ros': {'model', 'design', 'control', 'sim', 'bag', 'report'},
    'cli': {'model', 'design', 'control', 'sim', 'bag', 'report', 'ros'},
}
FOLDERS = {  # Within its own package, a folder imports only itself and these.
    'design/proof': set(),
    'design/paper': set(),
    'design/search': {'proof', 'paper'},
    'control/sensing': set(),
    'control/laws': {'sensing'},
    'model/laws': {'pose', 'link', 'scenario'},
    'ros/gazebo': {'frame_names'},
}
ROS = re.compile(r'rclpy|rcl_\w+|launch\w*|ament_\w+|tf\w+|\w+_(msgs|srvs|interfaces)')


def imports(package):
    for path in (ROOT / 'vmp_follower' / package).rglob('*.py'):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                assert node.level == 0, path
                yield from ([*node.module.split('.'), each.name] for each in node.names)
            elif isinstance(node, ast.Import):
                yield from (each.name.split('.') for each in node.names)


@pytest.mark.parametrize('package', SIBLINGS)
def test_imports_go_one_way(package):
    names = list(imports(package))
    assert {n[1] for n in names if n[0] == 'vmp_follower'} <= SIBLINGS[package] | {package}
    assert any(ROS.fullmatch(n[0]) for n in names) == (package == 'ros')
    if package in ('model', 'control'):
        assert not {n[0] for n in names} & {'scipy', 'matplotlib'}
        for path in (ROOT / 'vmp_follower' / package).rglob('*.py'):  # Only scans need NumPy.
            for_scans = path.name.startswith('scan_') or path.parent.name == 'room'
            assert for_scans or 'numpy' not in path.read_text(), path


@pytest.mark.parametrize('folder', FOLDERS)
def test_a_folder_keeps_to_its_job(folder):
    package, own = folder.split('/')
    used = {name[2] for name in imports(folder) if name[:2] == ['vmp_follower', package]}
    assert own in used
    assert used <= FOLDERS[folder] | {own}


def test_every_layer_has_a_row_for_every_law():
    assert set(LAWS) == set(PILOTS) == set(CERTIFIERS) == set(SEARCHES) == set(SIMULATED)


def test_nothing_asks_for_a_law_by_name():
    for path in (ROOT / 'vmp_follower').rglob('*.py'):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Compare) and 'law' in ast.unparse(node):
                words = {each.value for each in ast.walk(node) if isinstance(each, ast.Constant)}
                assert not words & set(LAWS), f'{path}, line {node.lineno}'


def test_the_parameter_page_is_up_to_date():
    page = runpy.run_path(str(ROOT / 'docs/parameter_table.py'))['page']()
    assert (ROOT / 'docs/parameters.md').read_text() == page, 'run: make docs'


@pytest.mark.parametrize('page', PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r'\]\(([^)#:]*)(?:#([^)]*))?\)', page.read_text()):
        target = page.parent / (name or page.name)
        assert target.exists(), name
        if anchor:
            headings = re.findall(r'^#+ (.*)', target.read_text().lower(), re.MULTILINE)
            assert anchor in {re.sub(r'[^\w -]', '', h).replace(' ', '-') for h in headings}, name


def test_the_code_names_no_page_that_is_missing():
    for path in (ROOT / 'vmp_follower').rglob('*.py'):
        for name in re.findall(r'docs/\w+\.md', path.read_text()):
            assert (ROOT / name).exists(), path


def test_the_api_page_names_the_whole_api_and_its_examples_run(tmp_path, monkeypatch, capsys):
    text = (ROOT / 'docs/api.md').read_text()
    assert all(getattr(vmp_follower, name) and f'`{name}' in text for name in vmp_follower.__all__)
    monkeypatch.chdir(tmp_path)
    exec('\n'.join(re.findall(r'```python\n(.*?)```', text, re.DOTALL)), {})
    assert 'stayed in the box' in capsys.readouterr().out
