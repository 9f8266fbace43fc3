variables:
  width: {distribution: normal, mean: 10, std: 0.2}
  load: {distribution: normal, mean: 8000, std: 500}
model:
  kind: expression
  outputs: {stress: load / width, mass: 2 * width}
reliability: {method: form, failure: stress >= 950}
