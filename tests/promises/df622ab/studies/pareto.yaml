design:
  d: {lower: 8, upper: 12}
variables:
  width: {distribution: normal, mean: d, std: 0.2}
  load: {distribution: normal, mean: 9000, std: 500}
model:
  kind: expression
  outputs: {stress: load / width, mass: 2 * width}
life:
  material:
    youngs_modulus: 200000
    poisson: 0.3
    cyclic_coefficient: 1500
    cyclic_exponent: 0.1
    strain_life: {sigma_f: 1500, b: -0.08, epsilon_f: 0.5, c: -0.7, assumed: true}
  sites:
    a: {stress: stress}
learning: {batch: 8}
reliability: {failure: stress >= 1100}
optimize:
  maximize: median(log10(life))
  subject_to:
  - mass <= 22
  - {failure: stress >= 1100, max_probability: 0.05}
  pareto: {minimize: mass, points: 3}
