variables:
  width: {distribution: normal, mean: 10, std: 0.05}
  load: {distribution: normal, mean: 9000, std: 20}
  k: {distribution: normal, mean: 1, std: 0.0001}
model:
  kind: expression
  outputs: {stress: k**0.1 * load / width}
life:
  material:
    youngs_modulus: 200000
    poisson: 0.3
    cyclic_coefficient: 1500
    cyclic_exponent: 0.1
    strain_life: {sigma_f: 1500, b: -0.08, epsilon_f: 0.5, c: -0.7, assumed: true}
  sites:
    a: {stress: stress}
screening:
  dimensions: [width, load, k]
  output: stress
  keep: 2
tolerance_design: null
sampling: {size: 60}
reliability: {failure: life <= 2e5}
