"""Building SDF as a tree, so that a value is always text and never markup."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement

Value = str | float | tuple[float, ...]


def add(parent: Element, tag: str, values: Mapping[str, Value], **attributes: str) -> Element:
    """Add a child, fill it with `values` and return it."""
    fill(child := SubElement(parent, tag, attributes), values)
    return child


def fill(element: Element, values: Mapping[str, Value]) -> None:
    """Set an element's values. Each key is a path below it, as in 'axis/xyz'."""
    for path, value in values.items():
        leaf = element
        for step in path.split('/'):
            found = leaf.find(step)
            leaf = SubElement(leaf, step) if found is None else found
        numbers = value if isinstance(value, tuple) else (value,)
        leaf.text = value if isinstance(value, str) else ' '.join(f'{n:.12g}' for n in numbers)


def add_system(parent: Element, name: str, values: Mapping[str, Value]) -> None:
    """Add one of Gazebo's own systems, named as in 'diff-drive'."""
    kind = name.title().replace('-', '')
    add(
        parent, 'plugin', values, filename=f'gz-sim-{name}-system', name=f'gz::sim::systems::{kind}'
    )
