variables:
  width: {distribution: normal, mean: 10, std: 0.2}
  load: {distribution: normal, mean: 8000, std: 500}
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
    b: {stress: load / 10}
  mission:
    speeds: [0, 100, 70, 95, 0]
    unit: percent
    hours: 2
safe_life:
  survival: [0.9, 0.99]
sampling: {size: 400}
reliability: {method: lognormal, failure: life <= 2e5, mean: stress}
report:
  published:
  - {label: Median, key: life.median, value: 1000000.0}
