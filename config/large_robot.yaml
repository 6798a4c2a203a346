# A robot of 0.66 m across at walking speed, whose depth camera knows its leader from any side.
# The errors are assumed.
version: 1
law: cone
leader: {speed: 1.0, radius: 0.33}
follower:
  speed: [-2, 2]
  turn_rate: 4
  radius: 0.33
  sensor: {field_of_view: 87 deg, range: [0.5, 6]}
errors: {latency: 0.2, position: 0.05, heading: 0.05, speed: 0.05, turn_rate: 0.1}
