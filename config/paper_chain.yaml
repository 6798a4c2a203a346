# The paper's chain of four. Each follower's limits are what the next one relies on.
version: 1
method: polytope
leader: {speed: [0.98, 1.02], turn_rate: pi/50, motion: paper}
followers:
  - speed: [0.915, 1.085]
    turn_rate: pi/35
    box: {distance: 3.0, half_length: 0.4, half_width: 0.4, half_angle: pi/14}
    start: [0, 0, 0.0374]
  - speed: [0.75, 1.25]
    turn_rate: pi/21
    box: {distance: 3.0, half_length: 0.4, half_width: 0.4, half_angle: pi/9}
    start: [0, 0, 0.2244]
  - speed: [0.2, 1.8]
    turn_rate: pi/6
    box: {distance: 3.0, half_length: 0.4, half_width: 0.4, half_angle: pi/4}
    start: [0, 0, 0.2618]
