# A lopsided disk with a drive arm, from a DXF drawing, reshaped for the life of its whole surface.
#
# The drawing, the loads and their scatter are synthetic. The drawing's layers name its edges:
# `disklife check study.yaml --plot section.png` shows them.
seed: 1

design:                                       # mm
  hub: {lower: -3, upper: 4, start: 0}        # added to each face of the hub
  front: {lower: -1, upper: 1.5, start: 0}    # added to the web's front face
  rear: {lower: -1, upper: 1.5, start: 0}     # and to its rear face
  root: {lower: 3, upper: 8, start: 4}        # the fillets at the arm's root

variables:
  front_face: {distribution: normal, mean: front, std: 0.03}
  rear_face: {distribution: normal, mean: rear, std: 0.03}
  root_radius: {distribution: normal, mean: root, std: 0.1}
  speed: {distribution: normal, mean: 13000, cov: 0.015}        # rpm
  blade_mass: {distribution: normal, mean: 0.07, cov: 0.02}     # kg
  T_rim: {distribution: normal, mean: 520, std: 10}             # °C

model:
  kind: axisymmetric
  outline: {file: disk.dxf, unit: mm}
  edges:
    hub_front: {offset: hub}
    hub_rear: {offset: hub}
    web_front: {offset: front_face}
    web_rear: {offset: rear_face}
    arm_root: {radius: root_radius}
  blades: {count: 60, mass: blade_mass, radius: 215}
  material: FGH96
  speed_rpm: speed
  temperature: {bore: 450, rim: T_rim}

life:
  law: morrow
  sites: surface

learning: {batch: 8}

safe_life: {confidence: 0.95, survival: 0.999}

reliability:
  failure: life <= 2000

optimize:
  maximize: median(life)
  subject_to:
    - mass <= 18.3                            # kg, as drawn

report:
  title: Drawn disk with a drive arm
  description: The drawing and the loads are synthetic.
