"""Building SDF as a tree, so that a value is always text and never markup."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement

Value = str | float | tuple[float, ...]


def add(parent: Element, tag: str, values: Mapping[str, Value], **attributes: str) -> Element:
    """Add and return a child. Each key of `values` is a path below it, as in 'axis/xyz'."""
    child = SubElement(parent, tag, attributes)
    for path, value in values.items():
        leaf = child
        for step in path.split('/'):
            found = leaf.find(step)
            leaf = SubElement(leaf, step) if found is None else found
        numbers = value if isinstance(value, tuple) else (value,)
        leaf.text = value if isinstance(value, str) else ' '.join(f'{n:.12g}' for n in numbers)
    return child


def add_system(parent: Element, name: str, values: Mapping[str, Value]) -> None:
    """Add one of Gazebo's own systems, named as in 'diff-drive'."""
    kind = name.title().replace('-', '')
    add(
        parent, 'plugin', values, filename=f'gz-sim-{name}-system', name=f'gz::sim::systems::{kind}'
    )
