"""Every node's parameters in one table, which feeds validation and docs/parameters.md."""

from vmp_follower.ros.parameters.robots import ROBOT_NODES
from vmp_follower.ros.parameters.simulation import SIMULATION_NODES

TABLE = ROBOT_NODES | SIMULATION_NODES
