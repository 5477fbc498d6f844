"""Thermodynamics: CoolProp's equations of state, as the tables that the kernel evaluates."""
