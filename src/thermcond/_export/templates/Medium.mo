within $package;
package Medium "The fluid as a two-phase medium in (p, h). A state is always in equilibrium, whatever `phase` says."
  extends Modelica.Media.Interfaces.PartialTwoPhaseMedium(
    mediumName = $fluid,
    ThermoStates = Modelica.Media.Interfaces.Choices.IndependentVariables.ph,
    singleState = false,
    smoothModel = true,
    p_default = $p_default,
    T_default = $T_default,
    h_default = $h_default,
    SpecificEnthalpy(start = $h_default),
    Density(start = $rho_default),
    MolarMass(max = 10),
    IsentropicExponent(min = 0),
    // Modelica has no NaN. A constant that is unknown, or that the fluid lacks, has the least value of its type.
    fluidConstants = {Modelica.Media.Interfaces.Types.TwoPhase.FluidConstants(
      iupacName = $fluid,
      casRegistryNumber = "",
      chemicalFormula = "",
      structureFormula = "",
      molarMass = $molar_mass,
      criticalTemperature = max($T_critical, 1),
      criticalPressure = $p_critical,
      criticalMolarVolume = max($v_critical, 1e-6),
      acentricFactor = $acentric,
      triplePointTemperature = $T_triple,
      triplePointPressure = $p_triple,
      meltingPoint = $T_triple,
      normalBoilingPoint = max($T_boiling, 1),
      dipoleMoment = 0,
      hasCriticalData = $has_critical_point,
      hasFundamentalEquation = true)});

  redeclare record extends ThermodynamicState
    AbsolutePressure p;
    SpecificEnthalpy h;
  end ThermodynamicState;

  redeclare model extends BaseProperties(
    p(stateSelect = if preferredMediumStates then StateSelect.prefer else StateSelect.default),
    h(stateSelect = if preferredMediumStates then StateSelect.prefer else StateSelect.default))
    "Beyond the ends of the bubble line, `sat` is the nearer end"
  equation
    d = Functions.rho_ph(p, h);
    T = Functions.T_ph(p, h);
    u = h - p / d;
    MM = fluidConstants[1].molarMass;
    R_s = Modelica.Constants.R / MM;
    state.p = p;
    state.h = h;
    state.phase = 0;
    sat.psat = min(max(p, p_bubble_min), p_bubble_max);
    sat.Tsat = Functions.T_pQ(sat.psat, 0);
  end BaseProperties;

  redeclare function extends setState_phX
  algorithm
    state := ThermodynamicState(phase = phase, p = p, h = h);
    annotation(Inline = true);
  end setState_phX;

  redeclare function extends setState_pTX
  algorithm
    state := ThermodynamicState(phase = phase, p = p, h = Functions.h_pT(p, T));
    annotation(Inline = true);
  end setState_pTX;

  redeclare function extends setState_psX
  algorithm
    state := ThermodynamicState(phase = phase, p = p, h = Functions.h_ps(p, s));
    annotation(Inline = true);
  end setState_psX;

  redeclare function extends setState_dTX
  algorithm
    state := ThermodynamicState(phase = phase, p = Functions.p_rhoT(d, T), h = Functions.h_rhoT(d, T));
    annotation(Inline = true);
  end setState_dTX;

  redeclare function extends setBubbleState
  algorithm
    state := ThermodynamicState(phase = phase, p = sat.psat, h = bubbleEnthalpy(sat));
    annotation(Inline = true);
  end setBubbleState;

  redeclare function extends setDewState
  algorithm
    state := ThermodynamicState(phase = phase, p = sat.psat, h = dewEnthalpy(sat));
    annotation(Inline = true);
  end setDewState;

  redeclare function extends setSmoothState
  algorithm
    state := ThermodynamicState(
      phase = 0,
      p = Modelica.Media.Common.smoothStep(x, state_a.p, state_b.p, x_small),
      h = Modelica.Media.Common.smoothStep(x, state_a.h, state_b.h, x_small));
    annotation(Inline = true);
  end setSmoothState;

  redeclare function setState_px "A blend's h is not linear in its quality"
    input AbsolutePressure p;
    input MassFraction x;
    output ThermodynamicState state;
  algorithm
    state := ThermodynamicState(phase = 2, p = p, h = Functions.h_pQ(p, x));
    annotation(Inline = true);
  end setState_px;

  redeclare function setState_Tx "A blend's pressure depends on its quality"
    input Temperature T;
    input MassFraction x;
    output ThermodynamicState state;
  algorithm
    state := setState_px(Functions.p_TQ(T, x), x);
    annotation(Inline = true);
  end setState_Tx;

  redeclare function vapourQuality "Outside the dome it is 0 in the liquid, and otherwise 1"
    input ThermodynamicState state;
    output MassFraction x;
  algorithm
    x := Functions.Q_ph(state.p, state.h);
    annotation(Inline = true);
  end vapourQuality;

  redeclare function extends pressure
  algorithm
    p := state.p;
    annotation(Inline = true);
  end pressure;

  redeclare function extends specificEnthalpy
  algorithm
    h := state.h;
    annotation(Inline = true);
  end specificEnthalpy;

  redeclare function extends temperature
  algorithm
    T := Functions.T_ph(state.p, state.h);
    annotation(Inline = true);
  end temperature;

  redeclare function extends density
  algorithm
    d := Functions.rho_ph(state.p, state.h);
    annotation(Inline = true);
  end density;

  redeclare function extends specificEntropy
  algorithm
    s := Functions.s_ph(state.p, state.h);
    annotation(Inline = true);
  end specificEntropy;

  redeclare function extends specificInternalEnergy
  algorithm
    u := state.h - state.p / density(state);
    annotation(Inline = true);
  end specificInternalEnergy;

  redeclare function extends specificGibbsEnergy
  algorithm
    g := state.h - temperature(state) * specificEntropy(state);
    annotation(Inline = true);
  end specificGibbsEnergy;

  redeclare function extends specificHelmholtzEnergy
  algorithm
    f := specificGibbsEnergy(state) - state.p / density(state);
    annotation(Inline = true);
  end specificHelmholtzEnergy;

  redeclare function extends isentropicEnthalpy
  algorithm
    h_is := Functions.h_ps(p_downstream, specificEntropy(refState));
    annotation(Inline = true);
  end isentropicEnthalpy;

  redeclare function extends density_derp_h
  algorithm
    ddph := Functions.drho_dp_h_ph(state.p, state.h);
    annotation(Inline = true);
  end density_derp_h;

  redeclare function extends density_derh_p
  algorithm
    ddhp := Functions.drho_dh_p_ph(state.p, state.h);
    annotation(Inline = true);
  end density_derh_p;

  redeclare function extends velocityOfSound "In the dome, the phases stay in equilibrium"
  algorithm
    a := 1 / sqrt(density_derp_h(state) + density_derh_p(state) / density(state));
    annotation(Inline = true);
  end velocityOfSound;

  redeclare function extends isentropicExponent
  algorithm
    gamma := density(state) * velocityOfSound(state) ^ 2 / state.p;
    annotation(Inline = true);
  end isentropicExponent;

  redeclare function extends dynamicViscosity "In the dome, the mean of the phases"
  algorithm
    eta := meanOfPhases(
      state, Functions.liquid_viscosity_ph(state.p, state.h), Functions.vapour_viscosity_ph(state.p, state.h));
    annotation(Inline = true);
  end dynamicViscosity;

  redeclare function extends thermalConductivity "In the dome, the mean of the phases"
  algorithm
    lambda := meanOfPhases(
      state, Functions.liquid_conductivity_ph(state.p, state.h), Functions.vapour_conductivity_ph(state.p, state.h));
    annotation(Inline = true);
  end thermalConductivity;

  redeclare function extends specificHeatCapacityCp "In the dome, the mean of the phases"
  algorithm
    cp := meanOfPhases(
      state, Functions.liquid_cp_ph(state.p, state.h), Functions.vapour_cp_ph(state.p, state.h));
    annotation(Inline = true);
  end specificHeatCapacityCp;

  redeclare function extends specificHeatCapacityCv "In the dome, the mean of the phases"
  algorithm
    cv := meanOfPhases(
      state, Functions.liquid_cv_ph(state.p, state.h), Functions.vapour_cv_ph(state.p, state.h));
    annotation(Inline = true);
  end specificHeatCapacityCv;

  redeclare function extends isobaricExpansionCoefficient "An error in the dome"
  algorithm
    beta := Functions.expansivity_ph(state.p, state.h);
    annotation(Inline = true);
  end isobaricExpansionCoefficient;

  redeclare function extends isothermalCompressibility "An error in the dome"
  algorithm
    kappa := Functions.compressibility_ph(state.p, state.h);
    annotation(Inline = true);
  end isothermalCompressibility;

  redeclare function extends density_derp_T "An error in the dome"
  algorithm
    ddpT := density(state) * isothermalCompressibility(state);
    annotation(Inline = true);
  end density_derp_T;

  redeclare function extends density_derT_p "An error in the dome"
  algorithm
    ddTp := -density(state) * isobaricExpansionCoefficient(state);
    annotation(Inline = true);
  end density_derT_p;

  redeclare function extends saturationPressure "Of the bubble point"
  algorithm
    p := Functions.p_TQ(T, 0);
    annotation(Inline = true);
  end saturationPressure;

  redeclare function extends saturationTemperature "Of the bubble point"
  algorithm
    T := Functions.T_pQ(p, 0);
    annotation(Inline = true);
  end saturationTemperature;

  redeclare function extends saturationTemperature_derp "Of the bubble point"
  algorithm
    dTp := Functions.dT_dp_Q_pQ(p, 0);
    annotation(Inline = true);
  end saturationTemperature_derp;

  redeclare function extends surfaceTension "At the bubble point"
  algorithm
    sigma := Functions.surface_tension_pQ(sat.psat, 0);
    annotation(Inline = true);
  end surfaceTension;

  redeclare function extends bubbleEnthalpy
  algorithm
    hl := Functions.h_pQ(sat.psat, 0);
    annotation(Inline = true);
  end bubbleEnthalpy;

  redeclare function extends bubbleEntropy
  algorithm
    sl := Functions.s_pQ(sat.psat, 0);
    annotation(Inline = true);
  end bubbleEntropy;

  redeclare function extends bubbleDensity
  algorithm
    dl := Functions.rho_pQ(sat.psat, 0);
    annotation(Inline = true);
  end bubbleDensity;

  redeclare function extends dBubbleDensity_dPressure
  algorithm
    ddldp := Functions.drho_dp_Q_pQ(sat.psat, 0);
    annotation(Inline = true);
  end dBubbleDensity_dPressure;

  redeclare function extends dBubbleEnthalpy_dPressure
  algorithm
    dhldp := Functions.dh_dp_Q_pQ(sat.psat, 0);
    annotation(Inline = true);
  end dBubbleEnthalpy_dPressure;

  redeclare function extends dewEnthalpy
  algorithm
    hv := Functions.h_pQ(sat.psat, 1);
    annotation(Inline = true);
  end dewEnthalpy;

  redeclare function extends dewEntropy
  algorithm
    sv := Functions.s_pQ(sat.psat, 1);
    annotation(Inline = true);
  end dewEntropy;

  redeclare function extends dewDensity
  algorithm
    dv := Functions.rho_pQ(sat.psat, 1);
    annotation(Inline = true);
  end dewDensity;

  redeclare function extends dDewDensity_dPressure
  algorithm
    ddvdp := Functions.drho_dp_Q_pQ(sat.psat, 1);
    annotation(Inline = true);
  end dDewDensity_dPressure;

  redeclare function extends dDewEnthalpy_dPressure
  algorithm
    dhvdp := Functions.dh_dp_Q_pQ(sat.psat, 1);
    annotation(Inline = true);
  end dDewEnthalpy_dPressure;

protected
  constant AbsolutePressure p_bubble_min = $p_low "Where the bubble line starts";
  constant AbsolutePressure p_bubble_max = $p_high "Where it ends";

  function meanOfPhases "Weighted by mass. Outside the dome, both phases are the state itself."
    input ThermodynamicState state;
    input Real ofLiquid;
    input Real ofVapour;
    output Real mean;
  algorithm
    mean := ofLiquid + Functions.Q_ph(state.p, state.h) * (ofVapour - ofLiquid);
    annotation(Inline = true);
  end meanOfPhases;
end Medium;
