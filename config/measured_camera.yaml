# Two Burgers and a tag. The latency and the base's errors come from a recording of a real Burger,
# and the field of view from a Pi camera's calibration at 1280 x 720. The tag's errors are assumed.
version: 1
law: cone
leader: {robot: turtlebot3_burger, speed: 0.13}
follower:
  robot: turtlebot3_burger
  sensor: {field_of_view: 53 deg, range: [0.3, 1.5], tag_angle: 60 deg}
errors: {latency: 0.21, position: 0.02, heading: 0.09, speed: 0.018, turn_rate: 0.068}
