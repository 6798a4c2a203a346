"""Driving a headless Chromium over its debugging pipe, which needs no driver and no socket."""

import base64
import json
import os
import select
import shutil
import subprocess

_NAMES = ('chromium', 'chromium-browser', 'google-chrome')
_PATIENCE = 60
_FLAGS = (
    '--headless',
    '--no-sandbox',  # Chromium refuses to start as root without this.
    '--disable-gpu',
    '--disable-dev-shm-usage',
    '--disable-background-networking',
    '--disable-component-update',
    '--host-resolver-rules=MAP * ~NOTFOUND',
    '--remote-debugging-pipe',
)


def find_chromium():
    return next(filter(None, map(shutil.which, _NAMES)), None)


class Chromium:
    """One tab. `events` holds what the browser has reported since the page was opened."""

    def __init__(self, program, profile):
        # The browser reads commands from descriptor 3 and answers on descriptor 4.
        wiring = 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null'
        self._process = subprocess.Popen(
            ['sh', '-c', wiring, 'sh', program, *_FLAGS, f'--user-data-dir={profile}'],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._buffer, self._count, self._session, self.events = b'', 0, {}, []
        target = self.call('Target.createTarget', url='about:blank')
        self._session = self.call('Target.attachToTarget', flatten=True, **target)
        for domain in 'Page', 'Runtime', 'Network', 'Log':
            self.call(f'{domain}.enable')

    def call(self, method, **params):
        self._count += 1
        request = {'id': self._count, 'method': method, 'params': params, **self._session}
        self._process.stdin.write(json.dumps(request).encode() + b'\0')
        self._process.stdin.flush()
        while (answer := self._receive()).get('id') != self._count:
            pass
        assert 'error' not in answer, answer
        return answer['result']

    def open(self, path, width=1280, height=900):
        """Load a report, and wait until it has drawn itself."""
        size = {'width': width, 'height': height, 'deviceScaleFactor': 1, 'mobile': False}
        self.call('Emulation.setDeviceMetricsOverride', **size)
        self.events.clear()
        self.call('Page.navigate', url=path.as_uri())
        while not self.reported('Page.loadEventFired'):
            self._receive()
        self.evaluate('ready.then(() => null)')

    def evaluate(self, script):
        answer = self.call(
            'Runtime.evaluate', expression=script, returnByValue=True, awaitPromise=True
        )
        assert 'exceptionDetails' not in answer, answer
        return answer['result'].get('value')

    def click(self, selector, across=0.5):
        """Press the mouse on an element, a share of the way across it."""
        box = self.evaluate(
            f'{{ const it = document.querySelector({selector!r});'
            "it.scrollIntoView({block: 'center'}); it.getBoundingClientRect().toJSON() }"
        )
        where = {'x': box['x'] + across * box['width'], 'y': box['y'] + box['height'] / 2}
        for kind in 'mousePressed', 'mouseReleased':
            self.call('Input.dispatchMouseEvent', type=kind, button='left', clickCount=1, **where)

    def screenshot(self):
        return base64.b64decode(self.call('Page.captureScreenshot')['data'])

    def reported(self, method):
        return [event['params'] for event in self.events if event['method'] == method]

    def close(self):
        try:
            self._process.communicate(b'{"id": 0, "method": "Browser.close"}\0', _PATIENCE)
        finally:
            self._process.kill()

    def _receive(self):
        while b'\0' not in self._buffer:
            assert select.select([self._process.stdout], [], [], _PATIENCE)[0], 'Chromium hangs'
            data = os.read(self._process.stdout.fileno(), 1 << 20)
            assert data, 'Chromium has exited'
            self._buffer += data
        text, self._buffer = self._buffer.split(b'\0', 1)
        if 'method' in (message := json.loads(text)):
            self.events.append(message)
        return message
