"""The uncertainties of a blend's default. Every figure is our own; docs/validation.md has the evidence."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from .._catalogue.records import Limits, Section
from .._thermo.substance import Substance
from .association import associating
from .parts import Component


class _Least(NamedTuple):
    """What a kind of blend gets, however well its components are known."""

    conductivity: float
    liquid_viscosity: float
    vapour_viscosity: float


#: These cover nine in ten of the measured points of mixtures.
_REFRIGERANTS = _Least(0.08, 0.06, 0.1)

#: We hold no measured conductivity of R32 with an olefin, and its one set of viscosities is missed by up to 11 %.
_R32_WITH_OLEFIN = _Least(0.15, 0.12, 0.1)
_UNLIKE_REFRIGERANTS = _Least(0.25, 0.25, 0.15)

#: A component's regions that end below this fraction of its critical temperature are those of its cold vapour.
_COLD = 0.7


class _Zone(NamedTuple):
    """A region in reduced temperature and density, with a density that is typical of it."""

    bounds: Limits
    typical: float
    is_cold: bool = False


_NEAR_CRITICAL = {"T_min": 0.97, "T_max": 1.05, "rho_min": 0.5, "rho_max": 1.5}
_ZONES = (
    _Zone({"rho_min": 1.5}, 2.5),
    _Zone({"rho_min": 0.1}, 0.3),
    _Zone({"T_max": 0.6}, 0.01, is_cold=True),
    _Zone({"rho_min": 0.0}, 0.01),
)


def _is_olefin(name: str) -> bool:
    """Their numbers have four digits."""
    return name.startswith("R") and name[1:5].isdigit() and len(name) > 4


def _least(components: Sequence[Component]) -> _Least:
    names = [component.record["name"] for component in components]
    if not all(component.record.get("general_curve", True) for component in components):
        return _UNLIKE_REFRIGERANTS
    return _R32_WITH_OLEFIN if "R32" in names and any(map(_is_olefin, names)) else _REFRIGERANTS


def largest_figure(section: Section, rho: float, T_min: float = 0.0) -> float:
    """A pure fluid's at this density, in the regions that reach above T_min."""
    held = [
        each
        for each in section.get("uncertainty", [])
        if each.get("rho_min", 0) <= rho <= each.get("rho_max", rho) and each.get("T_max", T_min) >= T_min
    ]
    # A region that is bounded in density alone hides all that follow it.
    last = next((i for i, each in enumerate(held) if not any(key[0] in "Tp" for key in each)), len(held))
    return max([region.get("value", 0.0) for region in held[: last + 1]], default=0.0)


def own_figures(components: Sequence[Component], sections: Sequence[Section]) -> list[list[float]]:
    """Each component's, in each of the regions."""

    def figure(zone: _Zone, fluid: Substance, section: Section) -> float:
        T_min = 0.0 if zone.is_cold or zone.typical > 1 else _COLD * fluid.T_reducing
        return largest_figure(section, zone.typical * fluid.rho_mass_reducing, T_min)

    parts = list(zip(components, sections, strict=True))
    return [[0.0] * len(parts), *([figure(zone, c.substance, section) for c, section in parts] for zone in _ZONES)]


def least_regions(components: Sequence[Component], T: float = 1.0, rho: float = 1.0) -> list[Limits]:
    """What any composition gets, given its reducing point. There is no figure near the critical point."""

    def scaled(bounds: Limits) -> Limits:
        return {key: value * (T if key[0] == "T" else rho) for key, value in bounds.items()}

    floor = _least(components).conductivity
    return [scaled(_NEAR_CRITICAL), *(scaled(zone.bounds) | {"value": floor} for zone in _ZONES)]


def regions(blend: Substance, components: Sequence[Component], sections: Sequence[Section]) -> list[Limits]:
    """No less than the components' own by mole fraction."""
    found = least_regions(components, blend.T_reducing, blend.rho_mass_reducing)
    for region, figures in zip(found[1:], own_figures(components, sections)[1:], strict=True):
        mean = sum(component.x * own for component, own in zip(components, figures, strict=True))
        region["value"] = max(region["value"], round(mean, 2))
    return found


def of_viscosity(components: Sequence[Component], any_composition: bool) -> tuple[float, float]:
    """The liquid's and the vapour's: the components' by mole fraction, or their largest if the fractions vary."""

    def figure(phase_name: str, floor: float) -> float:
        own = [component.record.get("viscosity_uncertainty", {}).get(phase_name, math.nan) for component in components]
        if any(map(math.isnan, own)):
            return math.nan
        if any_composition:
            return max(floor, *own)
        return max(floor, round(sum(c.x * each for c, each in zip(components, own, strict=True)), 2))

    least = _least(components)
    liquid = math.nan if associating(components) else figure("liquid", least.liquid_viscosity)
    return liquid, figure("vapour", least.vapour_viscosity)
