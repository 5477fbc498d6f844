"""Carries a default's dilute-gas conductivity beyond the temperatures where its own polynomial can be trusted."""

from .._catalogue.records import KineticGas, Section
from .._formula.expression import Value, smooth_step
from . import gas
from .blend_uncertainty import largest_figure
from .parts import Form, Setting

#: The passage takes this fraction of the temperature at which it starts.
_PASSAGE = 0.1

#: The residual part was fitted beside the polynomial, so the liquid keeps the published sum. The amendment fades
#: between these reduced densities.
_FADING = (0.5, 1.5)

#: That of kinetic theory in the thin gas, up to this reduced density: f_int is not quite constant.
_UNCERTAINTY, _THIN = 0.1, 0.1


def _weight(T: Value, end: KineticGas) -> Value:
    beyond = 1 - T / end["below"] if "below" in end else T / end["above"] - 1
    return smooth_step(beyond / _PASSAGE)


def _with_uncertainty(section: Section, ends: list[KineticGas], rho_thin: float) -> Section:
    if "uncertainty" not in section:
        return section
    thin = {"value": max(_UNCERTAINTY, largest_figure(section, rho_thin / 2)), "rho_max": rho_thin}
    beyond = [
        {"T_max": (1 - _PASSAGE) * end["below"]} if "below" in end else {"T_min": (1 + _PASSAGE) * end["above"]}
        for end in ends
    ]
    return {**section, "uncertainty": [thin | bounds for bounds in beyond] + section["uncertainty"]}


def amended(setting: Setting, form: Form) -> Form:
    """Kinetic theory with the f_int that the model has at each end, so that the two meet there."""
    (component,) = setting.components
    if not (ends := component.record.get("kinetic_gas")):
        return form
    change: Value = 0.0
    for end in ends:
        theory = gas.conductivity(form.viscosity.dilute, component.substance.R, setting.cp0, end["f_int"])
        change = change + _weight(setting.T, end) * (theory - form.dilute)
    faded = smooth_step((setting.rho / setting.rho_reducing - _FADING[0]) / (_FADING[1] - _FADING[0]))
    spans = " and ".join(f"{bound} {T:g} K" for end in ends for bound, T in end.items() if bound != "f_int")
    (section,) = form.sections
    return form._replace(
        sections=[_with_uncertainty(section, ends, _THIN * component.substance.rho_mass_reducing)],
        dilute=form.dilute + change,
        residual=form.residual - faded * change,
        publication=f"{section['publication']}, with kinetic theory for the gas {spans}",
    )
