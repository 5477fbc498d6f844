// The evaporator of dynamic_evaporator.py, on the plain functions of an exported package:
//
//     thermcond export R454C --to modelica --reference IIR -o R454C
//
// It settles for 100 s, and then its inlet flow takes a step. It needs no standard library.
model DynamicEvaporator
  import R454C.Functions;
  constant Integer cells = 40;
  parameter Real volume(unit = "m3") = 2e-3 / cells;
  parameter Real UA(unit = "W/K") = 290 / cells;
  parameter Real resistance(unit = "Pa.s/kg") = 8e5 / cells;
  parameter Real T_air(unit = "K") = 288.15;
  parameter Real h_inlet(unit = "J/kg") = 250e3;
  parameter Real suction(unit = "m3/s") = 1.5e-3;

  Real p[cells](each unit = "Pa", each start = 4e5, each fixed = true, each nominal = 1e5,
    each stateSelect = StateSelect.always);
  Real h[cells](each unit = "J/kg", start = linspace(h_inlet, 4e5, cells), each fixed = true, each nominal = 1e5,
    each stateSelect = StateSelect.always);
  Real T[cells](each unit = "K");
  Real rho[cells](each unit = "kg/m3");
  Real mass_flow[cells + 1](each unit = "kg/s") "Into each cell, and out of the last";
  Real energy_flow[cells + 1](each unit = "W");
equation
  mass_flow[1] = if time < 100 then 0.024 else 0.029;
  energy_flow[1] = mass_flow[1] * h_inlet;
  for i in 2:cells loop
    mass_flow[i] = (p[i - 1] - p[i]) / resistance;
    energy_flow[i] = mass_flow[i] * noEvent(if mass_flow[i] > 0 then h[i - 1] else h[i]);
  end for;
  mass_flow[cells + 1] = suction * rho[cells];
  energy_flow[cells + 1] = mass_flow[cells + 1] * h[cells];

  // The tool turns these balances into equations for p and h, with the derivative of rho_ph.
  for i in 1:cells loop
    T[i] = Functions.T_ph(p[i], h[i]);
    rho[i] = Functions.rho_ph(p[i], h[i]);
    volume * der(rho[i]) = mass_flow[i] - mass_flow[i + 1];
    volume * der(rho[i] * h[i] - p[i]) = energy_flow[i] - energy_flow[i + 1] + UA * (T_air - T[i]);
  end for;
  annotation(experiment(StopTime = 140, Interval = 0.2, Tolerance = 1e-8));
end DynamicEvaporator;
