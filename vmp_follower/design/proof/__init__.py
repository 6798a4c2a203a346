"""All that "certified" rests on. docs/theory.md has the statements and the proofs.

`verdict.verify` asks the certifier in `laws` about each link, and seals a design only if every one
is proved. `marker` first refuses a lidar that has nothing to see.

- Box law: `box` subdivides the faces, `dynamics` bounds their outflow, and `fit` checks the sensor.
  `enclosure` only proposes a larger box, and `witness` only refutes.
- Cone law: `cone` has the inequalities, and `cone_view` checks the sensor.
- Trail law: `trail` has the conditions, `trail_path` the bounds that they share, and `trail_view`
  checks the sensor. `cover` bounds each over all of its arguments.

All of them compute with `interval`. From `model` they take the design's values, and the constants
that the running law derives from them, such as `Tube`. Whatever a proof needs of those it checks.
"""
