# Ten stock Burgers, each following by lidar and waiting for the one behind.
# The errors are those of measured_lidar.
version: 1
law: cone
chain: {robots: 10}
leader: {robot: turtlebot3_burger, speed: 0.12}
follower: {robot: turtlebot3_burger, sensor: lidar}
errors: {latency: 0.35, position: 0.03, speed: 0.018, turn_rate: 0.068}
