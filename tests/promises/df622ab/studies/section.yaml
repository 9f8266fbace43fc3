model:
  kind: axisymmetric
  profile:
  - [20, 12]
  - [35, 12]
  - [60, 6, 10]
  - [100, 6]
  material: FGH96
  speed_rpm: 30000
  rim_traction: 30
  temperature: {bore: 450, rim: 550}
life:
  sites: [bore, fillet1]
  scatter: 0
