# Three kinds of TurtleBot in one convoy. All share one spacing, found to suit every camera and body.
version: 1
chain: {law: trail}
leader: {robot: turtlebot3_burger, speed: [0.11, 0.13]}
followers:
  - robot: turtlebot3_waffle_pi
  - robot: turtlebot4
  - robot: turtlebot3_burger
    sensor: {field_of_view: 62.2 deg, range: [0.3, 1.5], view_angle: 60 deg}
