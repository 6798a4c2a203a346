# The paper's progression of 15 robots with a = 0.1 and d = 7. It does not print the head's limits.
# The design narrows each follower's half angle and limits to the least that its link needs.
version: 1
method: polytope
chain: {robots: 15, law: box}
leader: {speed: [0.98, 1.02], turn_rate: 0.005}
follower:
  speed: [0.0, 2.0]
  turn_rate: 1.0
  box: {distance: 7.0, half_length: 0.1, half_width: 0.1, half_angle: pi/2}
