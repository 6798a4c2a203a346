# Two stock Burgers, following by lidar. The base's errors come from a recording of a real Burger.
# The latency is that robot's, with time for a lidar that scans at 5 Hz.
version: 1
law: cone
leader: {robot: turtlebot3_burger, speed: 0.12}
follower: {robot: turtlebot3_burger, sensor: lidar}
errors: {latency: 0.35, position: 0.03, speed: 0.018, turn_rate: 0.068}
