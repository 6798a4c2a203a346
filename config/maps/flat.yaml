# A flat of 10 by 7 m. The door from its living room to its hall, at (5.05, 3.5), is 0.6 m wide.
image: flat.pgm
mode: trinary
resolution: 0.05
origin: [-0.3, -0.3, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
