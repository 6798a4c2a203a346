"""Installs with colcon and with pip."""

import os
from glob import glob

from setuptools import find_packages, setup

NAME = 'vmp_follower'
NODES = (
    *('chain', 'follower', 'governor', 'overview', 'watchdog'),
    *('driver', 'monitor', 'simulator', 'truth'),
)
MESSAGES = (
    *('nav-msgs', 'geometry-msgs', 'sensor-msgs'),
    *('diagnostic-msgs', 'visualization-msgs', 'std-srvs'),
)

setup(
    name=NAME,
    version='0.1.0',
    description='Makes one robot follow another, and proves that the leader stays in view.',
    license='Apache-2.0',
    python_requires='>=3.10',
    packages=find_packages(include=[NAME, f'{NAME}.*']),
    package_data={NAME: ['py.typed', 'report/assets/*']},
    data_files=[
        ('share/ament_index/resource_index/packages', [f'resource/{NAME}']),
        (f'share/{NAME}', ['package.xml']),
        (f'share/{NAME}/hook', ['resource/vmp_on_path.dsv']),
        (f'share/{NAME}/launch', glob('launch/*.launch.py')),
        (f'share/{NAME}/config', [path for path in glob('config/*') if os.path.isfile(path)]),
        (f'share/{NAME}/config/maps', glob('config/maps/*')),
    ],
    install_requires=['numpy>=1.21', 'scipy>=1.8', 'matplotlib>=3.5', 'Pillow>=9.0', 'PyYAML>=5.4'],
    extras_require={
        'ros': [
            'ros-rclpy[fastrtps]==7.1.6',
            *(f'ros-{package}==5.3.6' for package in MESSAGES),
            'rosbags>=0.11',
        ],
        'test': ['pytest', 'pytest-xdist', 'hypothesis'],
    },
    entry_points={
        'console_scripts': [
            f'vmp = {NAME}.cli.main:main',
            *(f'{node}_node = {NAME}.ros.nodes.{node}:main' for node in NODES),
        ]
    },
)
