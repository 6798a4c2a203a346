# Two TurtleBot 4s, with the camera as it is configured when shipped.
version: 1
leader: {robot: turtlebot4, speed: [0.17, 0.19]}
follower: {robot: turtlebot4}
