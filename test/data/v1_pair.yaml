# A vmp_follower design. The digest covers every value but leader.motion and follower.start.
# After an edit, the nodes claim no guarantee until `vmp design` has certified it again.
version: 1
method: exact
cruise_speed: 0.18
leader:
  robot: turtlebot4
  speed: [0.17, 0.19]
  turn_rate: 0.1284
  side_slip: 0.0
  radius: 0.17
  wheels: {separation: 0.233, top_speed: 0.306}
  acceleration: 0.9
  motion: stop_and_go
follower:
  robot: turtlebot4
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
  box: {distance: 0.5623, half_length: 0.09993, half_width: 0.1895, half_angle: 1.046}
  gain:
  - [3.333, 0.0, 0.0]
  - [0.0, 0.6637, 0.2793]
errors: {latency: 0.15, position: 0.01, heading: 0.02, speed: 0.01, turn_rate: 0.02}
certificate:
  margins: [1.52e-05]
  digest: sha256:149f8058385c345a495c9edd5707537dfc8028cd309bd4ace0a24f9d7a6c2b33
