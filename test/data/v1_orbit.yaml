# A vmp_follower design. The digest covers every value but leader.motion and follower.start.
# After an edit, the nodes claim no guarantee until `vmp design` has certified it again.
version: 1
method: polytope
cruise_speed: 1.0
leader:
  speed: [0.94, 1.06]
  turn_rate: 0.12566370614359174
  side_slip: 0.0
  radius: 0.0
  motion: paper
orbit: {turn_rate: 0.3, angle: 0.5235987755982988}
follower:
  speed: [0.2, 1.8]
  turn_rate: 1.0471975511965976
  side_slip: 0.0
  radius: 0.0
  box: {half_length: 0.4, half_width: 0.4, half_angle: 0.7853981633974483}
  gain:
  - [1.951789003100144, 0.0, 0.0]
  - [0.0, 0.7502731442533799, 0.5595247540098791]
  start: [0.0, 0.0, 0.5597]
errors: {latency: 0.0, position: 0.0, heading: 0.0, speed: 0.0, turn_rate: 0.0}
certificate:
  margins: [-9.34e-05]
  digest: sha256:a5b15648373512d4b153050edc78fcf6adebab2aa9bf9b16107c01d88cd19192
