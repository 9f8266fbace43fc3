model:
  kind: sector
  blades: 30
  profile:
  - [20, 12]
  - [40, 12]
  - [70, 4, 8]
  - [90, 4, 3]
  - [92, 8]
  - [100, 8]
  blade: {height: 30, thickness: 3, tip_thickness: 2, root_fillet: 1.5}
  material: FGH96
  speed_rad_s: 2400
  temperature: {bore: 450, rim: 600}
  vibration: {vanes: 9, force: 0.01, damping: 0.02}
  mesh: {refinement: 0.3}
