"""What the frames of a simulation, and of the overview of real robots, are called."""

WORLD = 'world'
OVERVIEW = 'vmp_overview'
OVERVIEW_HEAD = 'vmp_overview_head'


def odom_frame(namespace: str) -> str:
    """Return the name of a simulated robot's odometry frame."""
    return f'{namespace}/odom'[1:]


def base_frame(namespace: str) -> str:
    """Return the name of a simulated robot's own frame."""
    return f'{namespace}/base_link'[1:]


def scan_frame(namespace: str) -> str:
    """Return the frame of a simulated robot's lidar."""
    return f'{namespace}/base_scan'[1:]
