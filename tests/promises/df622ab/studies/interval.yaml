design:
  d: {lower: 8, upper: 12}
variables:
  width: {distribution: interval, lower: d - 0.2, upper: d + 0.2}
  load: {distribution: interval, lower: 8000, upper: 9000}
model:
  kind: expression
  outputs: {stress: load / width, mass: 2 * width}
learning: {surrogate: quadratic}
reliability: {failure: stress >= 950}
optimize:
  minimize: mass
  subject_to:
  - mass <= 23
  - {failure: stress >= 950, min_eta: 1}
