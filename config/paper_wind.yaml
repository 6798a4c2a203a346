# The paper's second simulation: wind pushes both robots sideways.
version: 1
method: polytope
leader: {speed: [0.97, 1.03], turn_rate: pi/18, side_slip: 0.12, motion: paper}
follower:
  speed: [0.05, 1.95]
  turn_rate: pi/4
  side_slip: 0.12
  box: {distance: 2.0, half_length: 0.4, half_width: 0.4, half_angle: pi/4}
  start: [0.3285, -0.1626, 0.1071]
