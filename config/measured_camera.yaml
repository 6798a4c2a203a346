# Two Burgers and an 8 cm tag. The latency and the base's errors come from a recording of a real
# Burger. A calibrated Pi camera sees 53 deg, of which 39 deg keep the whole tag in the picture.
# The tag's errors and angle cover what a real detector gave on rendered pictures.
version: 1
law: cone
leader: {robot: turtlebot3_burger, speed: 0.13}
follower:
  robot: turtlebot3_burger
  sensor: {field_of_view: 39 deg, range: [0.3, 1.5], tag_angle: 60 deg}
errors: {latency: 0.21, position: 0.02, heading: 0.09, speed: 0.018, turn_rate: 0.068}
