within $package;
model Example "A liquid is heated at a constant pressure, until it is a vapour"
  parameter Real p(unit = "Pa") = $p_middle;
  parameter Real h_bubble(unit = "J/kg") = $h_bubble;
  parameter Real h_dew(unit = "J/kg") = $h_dew;
  parameter Real heating(unit = "W/kg") = 1.1 * (h_dew - h_bubble);
  Real h(unit = "J/kg", start = h_bubble - 0.05 * (h_dew - h_bubble), fixed = true);
  Real T(unit = "K") = Functions.T_ph(p, h);
  Real rho(unit = "kg/m3") = Functions.rho_ph(p, h);
  Real liquid_conductivity(unit = "W/(m.K)") = Functions.liquid_conductivity_ph(p, h);
  Real warming(unit = "K/s") = der(T) "From the function's derivative";
equation
  der(h) = heating;
  annotation(experiment(StopTime = 1));
end Example;
