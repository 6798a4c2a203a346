"""The page in a real browser."""

from dataclasses import replace

import pytest
from chromium import Chromium, find_chromium
from runs import furnished_run, straight_run

from vmp_follower.report.output import write_report
from vmp_follower.report.page import Note
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.run import Change


@pytest.fixture(scope='module')
def browser(tmp_path_factory):
    if not (program := find_chromium()):
        pytest.skip('no Chromium or Chrome was found (apt install chromium)')
    tab = Chromium(program, tmp_path_factory.mktemp('profile'))
    yield tab
    tab.close()


@pytest.fixture
def show(browser, tmp_path):
    """Return a function that opens a run's page. Afterwards, nothing may have gone wrong in it."""
    path = tmp_path / 'run.html'

    def open_page(run, notes=(), width=1280):
        write_report(run, judge(run), str(path), notes)
        browser.open(path, width)
        return browser

    yield open_page
    assert not browser.reported('Runtime.exceptionThrown')
    assert not [
        log for log in browser.reported('Log.entryAdded') if log['entry']['level'] == 'error'
    ]
    requests = browser.reported('Network.requestWillBeSent')
    assert [each['request']['url'] for each in requests] == [path.as_uri()]


def words(page, selector):
    return page.evaluate(f'document.querySelector({selector!r}).innerText')


def pixels(page, selector, colour):
    """Count a canvas's pixels that are close to a colour."""
    return page.evaluate(
        f"""{{
        const canvas = document.querySelector({selector!r}), colour = {list(bytes.fromhex(colour))};
        const all = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
        let count = 0;
        for (let n = 0; n < all.length; n += 4) {{
          count += all[n + 3] > 100 && colour.every((part, k) => Math.abs(all[n + k] - part) < 12);
        }}
        count }}"""
    )


def test_the_slider_moves_the_robots(show, designed):
    run = straight_run(designed('paper_basic'), 20)
    page = show(run)
    assert words(page, 'body').startswith(judge(run).verdict)
    assert pixels(page, '#overhead', '1f6fc4') and pixels(page, '#charts canvas', '1f6fc4')
    before = page.evaluate("byId('overhead').toDataURL()")
    page.click('#time', 0.5)
    assert float(words(page, '#clock').split()[0]) == pytest.approx(10, abs=0.3)
    assert page.evaluate("byId('overhead').toDataURL()") != before


def test_play_runs_to_the_end_and_stops(show, designed):
    page = show(straight_run(designed('paper_basic'), 0.3))
    page.click('#play')
    page.evaluate(
        "new Promise(done => setInterval(() => byId('play').innerText === 'Play' && done(), 20))"
    )
    assert words(page, '#clock') == '0.3 s'


def test_one_bad_sample_of_a_hundred_robots_is_found_and_shown(show, designed):
    run = straight_run(designed('small_convoy'), 60, robots=100)
    run.poses[777, 42, 1] += 0.2
    stop = Change(38.85, 'stopped', 'odom has gone silent'), Change(38.9, *run.changes[0][0][1:])
    changes = (*run.changes[:41], run.changes[41] + stop, *run.changes[42:])
    page = show(replace(run, changes=changes))
    assert pixels(page, '#modes', 'd32f2f') and not pixels(page, '#overhead', 'd32f2f')
    page.click('#peak')
    assert words(page, '#status').startswith('Link 42 uses')
    assert words(page, '#status').endswith('stopped: odom has gone silent')
    assert pixels(page, '#overhead', 'd32f2f')
    page.evaluate("byId('link').value = 6; byId('link').dispatchEvent(new Event('input'))")
    assert words(page, '#status').startswith('Link 7 uses')


def test_a_room_is_shown_with_its_people_and_its_contact(show, designed):
    page = show(furnished_run(designed('measured_lidar')))
    assert 'room: <b>$lab$' in words(page, 'header') and 'the room' in words(page, '#contacts')
    page.click('#peak')
    assert all(pixels(page, '#overhead', ink) for ink in ('66737d', 'b5651d', '2e9e5b', 'd32f2f'))


def test_a_users_text_stays_text(show, designed):
    text = '</script><b id="bold">$data & "x"</b><!--'
    run = straight_run(designed('paper_basic'), 2)
    run = replace(run, source=text, changes=((Change(0.0, text, text),),))
    page = show(run, [Note(text, text, (text,))])
    assert page.evaluate("document.querySelector('b')") is None
    for selector in 'header', '#notes h2', '#notes p', '#notes li', '#status', '#statuses':
        assert text in words(page, selector)


@pytest.mark.parametrize('duration', [0, 30])
def test_the_page_fits_a_phone(show, designed, duration):
    page = show(straight_run(designed('paper_chain'), duration), width=390)
    assert page.evaluate('document.documentElement.scrollWidth') <= 390
    assert pixels(page, '#overhead', '263238')
