# A Burger-sized pair under the cone law, with a Pi camera and a tag. The errors are assumed.
version: 1
law: cone
leader: {speed: 0.15}
follower:
  speed: [0, 0.21]
  turn_rate: 2.6
  sensor: {field_of_view: 62.2 deg, range: [0.3, 1.5], tag_angle: 60 deg}
errors: {latency: 0.1, position: 0.01, heading: 0.02, speed: 0.01, turn_rate: 0.02}
