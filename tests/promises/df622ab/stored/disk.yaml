variables: {web: {distribution: normal, mean: 6, std: 0.1}}
model:
  kind: axisymmetric
  profile: [[20, 12], [35, 12], [60, web, 10], [100, web]]
  material: FGH96
  speed_rpm: 30000
  temperature: {bore: 450, rim: 550}
sampling: {size: 3}
