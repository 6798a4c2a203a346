# A vmp_follower design. The digest covers every value but leader.motion and follower.start.
# After an edit, the nodes claim no guarantee until `vmp design` has certified it again.
version: 1
method: exact
cruise_speed: 0.12
leader:
  robot: turtlebot3_burger
  speed: [0.11, 0.13]
  turn_rate: 0.05251
  side_slip: 0.0
  radius: 0.105
  wheels: {separation: 0.16, top_speed: 0.211}
  motion: stop_and_go
chain: {robots: 4, law: trail}
followers:
- robot: turtlebot3_waffle_pi
  speed: [-0.26, 0.26]
  turn_rate: 1.82
  side_slip: 0.0
  radius: 0.22
  wheels: {separation: 0.287, top_speed: 0.26}
  sensor:
    field_of_view: 1.085594794740473
    range: [0.3, 1.5]
    view_angle: 1.0471975511965976
    mount: [0.076, 0.0, 0.0]
  box: {distance: 0.595, half_length: 0.1162, half_width: 0.06075, half_angle: 0.2141}
  gain:
  - [1.331, 0.0, 0.0]
  - [0.0, 19.75, 14.45]
- robot: turtlebot4
  speed: [0.0, 0.306]
  turn_rate: 1.9
  side_slip: 0.0
  radius: 0.17
  wheels: {separation: 0.233, top_speed: 0.306}
  acceleration: 0.9
  sensor:
    field_of_view: 0.6981317007977318
    range: [0.3, 2.0]
    view_angle: 1.0471975511965976
    mount: [-0.06, 0.0, 0.0]
  box: {distance: 0.595, half_length: 0.1162, half_width: 0.06075, half_angle: 0.2141}
  gain:
  - [1.331, 0.0, 0.0]
  - [0.0, 19.75, 14.45]
- robot: turtlebot3_burger
  speed: [-0.211, 0.211]
  turn_rate: 2.635
  side_slip: 0.0
  radius: 0.105
  wheels: {separation: 0.16, top_speed: 0.211}
  sensor:
    field_of_view: 1.085594794740473
    range: [0.3, 1.5]
    view_angle: 1.0471975511965976
    mount: [0.0, 0.0, 0.0]
  box: {distance: 0.595, half_length: 0.1162, half_width: 0.06075, half_angle: 0.2141}
  gain:
  - [1.331, 0.0, 0.0]
  - [0.0, 19.75, 14.45]
errors: {latency: 0.15, position: 0.01, heading: 0.02, speed: 0.01, turn_rate: 0.02}
certificate:
  margins: [0.0017826, 0.0009299, 0.0017826]
  digest: sha256:6aa3a03732f375818f8cd1033e983f1522298bbf33cb846347121204d7995afd
