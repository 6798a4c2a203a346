# Five TurtleBot3 Burgers with Raspberry Pi cameras. Each drives where the head drove.
version: 1
chain: {robots: 5, law: trail}
leader: {robot: turtlebot3_burger, speed: [0.11, 0.13]}
follower:
  robot: turtlebot3_burger
  sensor: {field_of_view: 62.2 deg, range: [0.3, 1.5], view_angle: 60 deg}
