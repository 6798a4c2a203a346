# Two TurtleBot3 Burgers. A Burger is sold without a camera; this one has a Raspberry Pi camera.
version: 1
leader: {robot: turtlebot3_burger, speed: [0.11, 0.13]}
follower:
  robot: turtlebot3_burger
  sensor: {field_of_view: 62.2 deg, range: [0.3, 1.5], view_angle: 60 deg}
