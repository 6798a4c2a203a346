# Two TurtleBot3 Waffle Pis, with the camera that they are sold with.
version: 1
leader: {robot: turtlebot3_waffle_pi, speed: [0.14, 0.16]}
follower: {robot: turtlebot3_waffle_pi}
