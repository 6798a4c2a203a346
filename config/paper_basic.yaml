# The paper's first simulation: a leader that weaves about a straight line.
version: 1
method: polytope
leader: {speed: [0.9, 1.1], turn_rate: pi/15, motion: paper}
follower:
  speed: [0.1, 1.9]
  turn_rate: pi/3
  box: {distance: 2.0, half_length: 0.4, half_width: 0.4, half_angle: pi/4}
  start: [0.3285, -0.1626, 0.1071]
