# A piston in a tube of air that is open at both ends. piston.c adds its spring.
title: Piston on a spring
end_time: 30 ms

air:
  box: {from: [-0.5 m, 0], to: [0.5 m, 40 mm]}
  cell_size: 10 mm
  pressure: 100 kPa
  density: 1.2 kg/m^3
  boundaries: {x_min: open, x_max: open}

materials:
  # The density gives the nodes their mass. The modulus only sets the stiffness of contact.
  foam: {density: 500 kg/m^3, youngs_modulus: 10 MPa, poisson_ratio: 0}

solids:
  piston:
    material: foam
    box: {from: [-10 mm, 0], to: [10 mm, 40 mm]}
    spacing: 5 mm
    velocity: [2 m/s, 0]

probes:
  ahead: {point: [0.25 m, 20 mm]}
