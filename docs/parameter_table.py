"""Prints docs/parameters.md from the nodes' one table."""

import json

from vmp_follower.ros.parameters import TABLE

INTRODUCTION = """# Parameters

`make docs` writes this page from the table that the nodes validate against. Parameters are read
once, at the start. A number may be written `1` or `1.0`. ROS refuses a list that mixes the two, so
write such a pose as text: `'[1, 0.5, 0]'`. Every node also takes `use_sim_time`."""


def page() -> str:
    lines = [INTRODUCTION]
    for node, rows in TABLE.items():
        lines += ['', f'## {node}', '', '| Name | Value | Default | Meaning |', '| --- ' * 4 + '|']
        for row in rows:
            default = '' if row.default in (None, '') else f'`{json.dumps(row.default)}`'
            cells = f'`{row.name}`', row.kind.name, default.replace('"', ''), row.description
            lines.append(f'| {" | ".join(cells)} |')
    return '\n'.join(lines) + '\n'


if __name__ == '__main__':
    print(page(), end='')
