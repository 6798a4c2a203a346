# The paper's third simulation: both robots go round one circle.
version: 1
method: polytope
orbit: {turn_rate: 0.3, angle: pi/6}
leader: {speed: [0.94, 1.06], turn_rate: pi/25, motion: paper}
follower:
  speed: [0.2, 1.8]
  turn_rate: pi/3
  box: {half_length: 0.4, half_width: 0.4, half_angle: pi/4}
  start: [0, 0, 0.5597]
