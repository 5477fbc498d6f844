within $package;
model Example "The fluid is heated at a constant pressure, through its dome"
  parameter Real p(unit = "Pa") = $p;
  parameter Real heating(unit = "W/kg") = $h_end - ($h_start);
  Real h(unit = "J/kg", start = $h_start, fixed = true);
  Real T(unit = "K") = Functions.T_ph(p, h);
  Real rho(unit = "kg/m3") = Functions.rho_ph(p, h);
  Real liquid_conductivity(unit = "W/(m.K)") = Functions.liquid_conductivity_ph(p, h);
  Real warming(unit = "K/s") = der(T) "From the function's derivative";
equation
  der(h) = heating;
  annotation(experiment(StopTime = 1));
end Example;
