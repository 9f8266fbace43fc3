# An FGH96 turbine disk, reshaped for the longest mean life of its whole surface.
#
# After Zhang and Lü, who give the loads, the scatter and the ranges of X10 to X14, but no drawing.
# The section is our reconstruction, sized to their 105 g sector and 667 MPa at the bore.
name: turbine_bore
seed: 1

design:                                              # mm
  fillet_hub: {lower: 2.5, upper: 4.5, start: 2.5}   # X10
  fillet_rim: {lower: 2.5, upper: 4.5, start: 2.5}   # X11
  hub_height: {lower: 21, upper: 35, start: 21.15}   # X12
  hub_step: {lower: 12, upper: 22, start: 12.73}     # X13
  web: {lower: 1, upper: 6.25, start: 6.25}          # X14, half the thickness

variables:
  X10: {distribution: normal, mean: fillet_hub, std: 0.1}
  X11: {distribution: normal, mean: fillet_rim, std: 0.1}
  X12: {distribution: normal, mean: hub_height, std: 0.1}
  X13: {distribution: normal, mean: hub_step, std: 0.1}
  X14: {distribution: normal, mean: web, std: 0.1}
  speed: {distribution: normal, mean: 2661, std: 133.5}      # rad/s
  density: {distribution: normal, mean: 8340, std: 83.4}     # kg/m³
  k_modulus: {distribution: normal, mean: 1, std: 0.01}
  k_poisson: {distribution: normal, mean: 1, std: 0.01}
  k_expansion: {distribution: normal, mean: 1, std: 0.01}
  T_rim: {distribution: normal, mean: 750, std: 37.5}        # °C
  u: {distribution: normal, mean: 0, std: 1}                 # scatter of the strain-life curve

model:
  kind: axisymmetric
  profile:                       # radius, half thickness and fillet radius, from bore to rim
    - [22, X14 + X13 + 4]
    - [22 + X12, X14 + X13 + 4]
    - [66.4, X14, X10]
    - [74.4, X14, X11]
    - [77.2, 8]
    - [81, 8]
  material:
    base: FGH96
    density: density
    youngs_modulus: {factor: k_modulus}
    poisson: {factor: k_poisson}
    expansion: {factor: k_expansion}
  speed_rad_s: speed
  rim_traction: 40 * (speed / 2661)**2     # the blades' pull in MPa; assumed
  temperature: {bore: 450, rim: T_rim}

life:
  law: morrow
  sites: surface
  scatter: u

learning: {batch: 8}

safe_life: {confidence: 0.95, survival: 0.999}

reliability:
  failure: life <= 1000

optimize:
  maximize: mean(life)
  subject_to:
    - {failure: life <= 1000, max_probability: 0.01}
    - 1000 * mass / 41 <= 110              # one of 41 sectors, in g

report:
  title: Turbine disk, life of the whole surface
  description: The geometry is a reconstruction, and the elastic properties are Inconel 718's.
  source: >-
    Zhang and Lü, bore variant. They judge the bore alone, and we the whole surface. Their section is
    not known, so only the start is comparable.
  published:
    - {label: "Sector mass at the start, g", key: nominal.mass, scale: 24.39, value: 105.3}
    - {label: "Sector mass at the optimum, g", key: optimum.nominal.mass, scale: 24.39, value: 101.4}
    - {label: "Bore stress at the start, MPa", key: nominal.bore_von_mises, value: 667}
    - {label: "Bore stress at the optimum, MPa", key: optimum.nominal.bore_von_mises, value: 578}
    - {label: "Mean bore life at the start, cycles", key: life.sites.bore.mean, value: 19527}
    - {label: "The same at the optimum", key: optimum.life.sites.bore.mean, value: 37378}
    - {label: "Pf at the start, their bore and our disk", key: reliability.pf, value: 0.00738}
    - {label: The same Pf at the optimum, key: optimum.reliability.pf, value: 0.00043}
