# Two TurtleBot 4s and a 10 cm tag, under the cone law. The field of view keeps the whole tag in the
# picture, and the heading's error covers a real detector's. The other errors are assumed.
version: 1
law: cone
leader: {robot: turtlebot4}
follower: {robot: turtlebot4, sensor: {field_of_view: 26 deg}}
errors: {heading: 0.1}
