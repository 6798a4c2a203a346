"""Hosts in network namespaces, joined only to each other by slow, lossy links.

A further namespace holds the switch, so the machine's own network is never touched. The delay
comes from wirefilter, which needs nothing of the kernel but tap devices.
"""

import os
import shutil
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from benchmarks.processes import running
from benchmarks.table import Unavailable

LOSS_PERCENT = 10
DELAY_MS = 50  # From one host to another: half on each one's link.
_TOOLS = ('ip', 'nft', 'vde_switch', 'wirefilter')
_RULES = f"""
table inet faults {{
    chain cut {{ }}
    chain arriving {{
        type filter hook input priority 0
        iifname eth0 jump cut
        iifname eth0 numgen random mod 100 < {LOSS_PERCENT} drop
    }}
    chain leaving {{
        type filter hook output priority 0
        oifname eth0 jump cut
    }}
}}
"""


@dataclass(frozen=True)
class Host:
    """A network namespace, with a folder for its /dev/shm so that DDS cannot go round the link."""

    name: str
    number: int
    memory: Path

    @property
    def address(self) -> str:
        """Its only address but loopback. It has no route to anything but the other hosts."""
        return f'10.77.0.{self.number + 1}'

    @property
    def mac(self) -> str:
        """Its hardware address."""
        return f'02:00:00:00:00:{self.number + 1:02x}'

    def command(self, words: Sequence[str]) -> list[str]:
        """Return a command line that runs on this host. The mount is private to that process."""
        script = 'mount --bind "$0" /dev/shm && exec "$@"'
        return _inside(self.name, 'sh', '-c', script, str(self.memory), *words)

    def cut_off(self, cut: bool) -> None:
        """Drop all that crosses its link, or stop doing so."""
        rule = 'add rule inet faults cut drop' if cut else 'flush chain inet faults cut'
        subprocess.run(_inside(self.name, 'nft', rule), check=True)


@contextmanager
def network(count: int, folder: Path) -> Iterator[list[Host]]:
    """Yield the hosts, and afterwards remove all that was made."""
    if os.geteuid():
        raise Unavailable('it needs root, to make network namespaces')
    if not all(map(shutil.which, _TOOLS)):
        raise Unavailable('run: apt install iproute2 nftables vde-switch vde-wirefilter')
    switch = f'vmp{os.getpid()}'
    hosts = [Host(f'{switch}-{n}', n, folder / f'memory{n}') for n in range(count)]
    with ExitStack() as stack:
        for name in switch, *(host.name for host in hosts):
            subprocess.run(['ip', 'netns', 'add', name], check=True)
            stack.callback(subprocess.run, ['ip', 'netns', 'delete', name])
        _ip(switch, 'link add core up type bridge')
        for host in hosts:
            host.memory.mkdir()
            _plug(host, switch, hosts)
            _delay(stack, host.number, switch, folder)
        yield hosts


def _plug(host: Host, switch: str, hosts: list[Host]) -> None:
    """Join a host to the tap `near`, and the switch to the tap `far`."""
    n = host.number
    _ip(
        switch,
        f'link add side{n} up type bridge',
        f'link add port{n} type veth peer name eth0 address {host.mac} netns {host.name}',
        *(f'tuntap add {tap}{n} mode tap' for tap in ('near', 'far')),
        *(f'link set {device}{n} master side{n} up' for device in ('port', 'near')),
        f'link set far{n} master core up',
    )
    _ip(
        host.name,
        *('link set lo up', f'address add {host.address}/24 dev eth0', 'link set eth0 up'),
        *(f'neighbour add {h.address} lladdr {h.mac} dev eth0' for h in hosts if h != host),
    )
    subprocess.run(_inside(host.name, 'nft', '-f', '-'), input=_RULES, text=True, check=True)


def _delay(stack: ExitStack, n: int, switch: str, folder: Path) -> None:
    """Carry frames between a host's two taps, late."""
    plug, environment = folder / f'plug{n}', dict(os.environ)
    hub = _inside(switch, 'vde_switch', '--hub', '--tap', f'near{n}', '--sock', str(plug))
    stack.enter_context(running(hub, environment, folder / f'hub{n}.log'))
    deadline = time.monotonic() + 10
    while not (plug / 'ctl').exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    wire = _inside(switch, 'wirefilter', '-v', f'{plug}:tap://far{n}', '-d', str(DELAY_MS // 2))
    stack.enter_context(running(wire, environment, folder / f'wire{n}.log'))


def _ip(namespace: str, *lines: str) -> None:
    command = ['ip', '-netns', namespace, '-batch', '-']
    subprocess.run(command, input='\n'.join(lines) + '\n', text=True, check=True)


def _inside(namespace: str, *words: str) -> list[str]:
    return ['ip', 'netns', 'exec', namespace, *words]
