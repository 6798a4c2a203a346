"""Loading rosbags, which only the commands that touch a bag need."""

from functools import cache
from typing import Any

from vmp_follower.model.exceptions import InputError


@cache
def message_types() -> Any:
    """Return rosbags' store of the standard messages. Those used here are alike in every ROS 2."""
    try:
        from rosbags.rosbag2 import StoragePlugin  # noqa: F401  Older releases lack it.
        from rosbags.typesys import Stores, get_typestore
    except ImportError:
        raise InputError(
            'bags need the rosbags library, 0.11 or later. Install it: pip install "rosbags>=0.11"'
        ) from None
    return get_typestore(Stores.ROS2_JAZZY)
