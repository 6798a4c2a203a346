# Two TurtleBot 4s and a tag, under the cone law. The preset's errors are assumed, not measured.
version: 1
law: cone
leader: {robot: turtlebot4}
follower: {robot: turtlebot4}
