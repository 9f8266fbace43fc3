variables: {x: {distribution: normal, mean: 0, std: 1}}
model:
  kind: command
  command: [python3, solver.py, "{output}"]
  files: [solver.py]
  templates: [deck.txt]
  outputs: [strain]
life: {material: alloy.yaml, sites: {pin: {strain_amplitude: strain}}}
sampling: {size: 12}
reliability: {method: monte_carlo, failure: life <= 2000}
