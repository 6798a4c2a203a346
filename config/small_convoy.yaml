# Twenty small robots under the trail law, behind a head that turns on circles of 1 m or more.
version: 1
chain: {robots: 20, law: trail}
leader: {speed: [0.13, 0.15], turn_rate: 0.13}
follower:
  speed: [0.0, 0.21]
  turn_rate: 2.6
  sensor: {field_of_view: 62.2 deg, range: [0.3, 1.5], view_angle: 60 deg}
errors: {latency: 0.1, position: 0.01, heading: 0.02, speed: 0.01, turn_rate: 0.02}
