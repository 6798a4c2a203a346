# A follower too slow for the paper's polytope, which the exact method still certifies.
version: 1
method: exact
leader: {speed: [0.9, 1.1], turn_rate: pi/15}
follower:
  speed: [0.45, 1.25]
  turn_rate: pi/3
  box: {distance: 2.0, half_length: 0.4, half_width: 0.4, half_angle: pi/4}
