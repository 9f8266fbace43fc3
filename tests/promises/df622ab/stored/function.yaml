variables: {x: {distribution: normal, mean: 0, std: 1}}
model: {kind: python, function: "solver.py:strain", outputs: [strain]}
sampling: {size: 4}
reliability: {method: monte_carlo, mean: strain}
