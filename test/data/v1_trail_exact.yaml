# A vmp_follower design. The digest covers every value but leader.motion and follower.start.
# After an edit, the nodes claim no guarantee until `vmp design` has certified it again.
version: 1
method: exact
cruise_speed: 0.10650000000000001
leader:
  robot: turtlebot3_waffle_pi
  speed: [0.099, 0.114]
  turn_rate: 0.1466
  side_slip: 0.0
  radius: 0.22
  wheels: {separation: 0.287, top_speed: 0.26}
  motion: stop_and_go
chain: {robots: 3, law: trail}
follower:
  robot: turtlebot3_waffle_pi
  speed: [-0.26, 0.26]
  turn_rate: 1.82
  side_slip: 0.0
  radius: 0.22
  wheels: {separation: 0.287, top_speed: 0.26}
  sensor:
    field_of_view: 1.5707963267948966
    range: [0.3, 2.0]
    view_angle: 1.0471975511965976
    mount: [0.076, 0.0, 0.0]
  box: {distance: 0.5501, half_length: 0.04708, half_width: 0.017, half_angle: 0.1323}
  gain:
  - [1.991, 0.0, 0.0]
  - [0.0, 39.34, 31.11]
errors: {latency: 0.1, position: 0.0, heading: 0.0, speed: 0.0, turn_rate: 0.0}
certificate:
  margins: [0.0015806, 0.0015806]
  digest: sha256:4b38f5d674a0261023a34ec23bd40a22ddf73518014b4f8fb03cb34d0ffa8849
