# A vmp_follower design. The digest covers every value but leader.motion and follower.start.
# After an edit, the nodes claim no guarantee until `vmp design` has certified it again.
version: 1
method: polytope
cruise_speed: 1.0
leader:
  speed: [0.98, 1.02]
  turn_rate: 0.06283185307179587
  side_slip: 0.0
  radius: 0.0
  motion: paper
chain: {robots: 4, law: box}
followers:
- speed: [0.915, 1.085]
  turn_rate: 0.08975979010256552
  side_slip: 0.0
  radius: 0.0
  box: {distance: 3.0, half_length: 0.4, half_width: 0.4, half_angle: 0.2243994752564138}
  gain:
  - [0.2006994095206487, 0.0, 0.0]
  - [0.0, 0.031484171129264674, 0.3361216484009849]
  start: [0.0, 0.0, 0.0374]
- speed: [0.75, 1.25]
  turn_rate: 0.14959965017094254
  side_slip: 0.0
  radius: 0.0
  box: {distance: 3.0, half_length: 0.4, half_width: 0.4, half_angle: 0.3490658503988659}
  gain:
  - [0.5087059721050555, 0.0, 0.0]
  - [0.0, 0.06959716745907626, 0.336895336372263]
  start: [0.0, 0.0, 0.2244]
- speed: [0.2, 1.8]
  turn_rate: 0.5235987755982988
  side_slip: 0.0
  radius: 0.0
  box: {distance: 3.0, half_length: 0.4, half_width: 0.4, half_angle: 0.7853981633974483}
  gain:
  - [1.7273003003775076, 0.0, 0.0]
  - [0.0, 0.26760977039679207, 0.3348917242782744]
  start: [0.0, 0.0, 0.2618]
errors: {latency: 0.0, position: 0.0, heading: 0.0, speed: 0.0, turn_rate: 0.0}
certificate:
  margins: [0.0, 0.0, -5.08e-05]
  digest: sha256:a6e3553e58682d8b97054a68282ad9909be22da105fd481d73620ffbff3c5de2
