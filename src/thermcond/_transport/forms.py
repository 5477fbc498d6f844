"""Each model by name: which equations give its conductivity, and which its viscosity."""

from .._types import Record
from . import correlation, ecs, entropy
from .expression import Value, poly, ramp
from .parts import Background, Component, Form, Setting

_ENTROPY_VISCOSITY = "entropy scaling, Yang et al. 2022, doi:10.1007/s10765-022-03096-9"
_GENERAL_CURVE = "the general curve of Li, Duan & Yang 2024, doi:10.1021/acs.iecr.4c02946"

#: Every model, in the order in which one becomes a fluid's default.
NAMES = ("correlation", "ecs", "entropy-scaling", "yang2021", "gross", "marrucho")


def models_of(record: Record) -> list[str]:
    """The models that a data file offers. Every true pure fluid has at least the general entropy curve."""
    offered = {name for name in NAMES if name in record}
    if "chi" not in record.get("ecs", {}):
        offered.discard("ecs")
    if not record.get("pseudo_pure"):
        offered.add("entropy-scaling")
    return [name for name in NAMES if name in offered]


def section_of(record: Record, name: str) -> Record:
    """A model's table in a data file, with what it takes over from the fluid's other tables."""
    if name == "yang2021":
        return {"enhancement": section_of(record, "entropy-scaling").get("enhancement"), **record[name]}
    if name in record:
        return dict(record[name])
    return {
        **entropy.GENERAL_CONDUCTIVITY,
        "publication": _GENERAL_CURVE,
        "prediction": True,
        "range": record.get("general_range", {}),
        "enhancement": record.get(own_model(record) or "", {}).get("enhancement"),
    }


def viscosity_source(record: Record, name: str) -> tuple[str, bool]:
    """Where a pure fluid's viscosity comes from under a model, and whether it is an estimate."""
    if name in ("entropy-scaling", "yang2021"):
        return _ENTROPY_VISCOSITY, True
    if "viscosity" in record and name != "ecs":
        return record["viscosity"]["publication"], record["viscosity"].get("estimate", False)
    if "ecs" in record:
        return f"corresponding states, {record['ecs']['publication']}", True
    return _ENTROPY_VISCOSITY, True


def _by_correlation(setting: Setting, component: Component, T: Value, rho: Value) -> Background:
    if "viscosity" in component.record:
        viscosity = correlation.viscosity(setting.graph, component, T, rho)
    elif "ecs" in component.record:
        viscosity = ecs.pure(setting, component, T, rho)[2:]
    else:
        viscosity = entropy.viscosity(setting)
    return Background(*correlation.conductivity(setting.graph, component, T, rho), *viscosity)


def own_model(record: Record) -> str | None:
    """The model that stands for a component in mixture corresponding states."""
    return next((name for name in ("ecs", "correlation") if name in models_of(record)), None)


def _own(setting: Setting, component: Component, T: Value, rho: Value) -> Background:
    build = ecs.pure if own_model(component.record) == "ecs" else _by_correlation
    return build(setting, component, T, rho)


def _correlation(setting: Setting) -> Form:
    graph, (component,) = setting.graph, setting.components
    section = component.record["correlation"]
    critical: Value = 0.0
    if "critical" in section["equations"]:
        critical = correlation.equations(graph, component, section, graph.T, graph.rho)["critical"]
    background = _by_correlation(setting, component, graph.T, graph.rho)
    return Form(background, [section], *viscosity_source(component.record, "correlation"), critical)


def _corresponding_states(setting: Setting) -> Form:
    graph, components = setting.graph, setting.components
    sections = [c.record[str(own_model(c.record))] for c in components]
    at_T = [_own(setting, c, graph.T, graph.rho) for c in components]
    if len(components) == 1:
        return Form(at_T[0], sections, *viscosity_source(components[0].record, "ecs"))
    states = ecs.component_states(setting)
    conformal = [_own(setting, c, state.T, state.rho) for c, state in zip(components, states, strict=True)]
    return Form(ecs.mixture(setting, states, conformal, at_T), sections, "corresponding states", True)


def _entropy_dilute(setting: Setting, component: Component) -> Value:
    """A fluid without a fit keeps what its other models know."""
    record, graph = component.record, setting.graph
    if "entropy-scaling" in record:
        return poly(graph.T, record["entropy-scaling"]["dilute"])
    if own_model(record) is None:
        return entropy.eucken_conductivity(setting, component)
    return _own(setting, component, graph.T, graph.rho).dilute


def _entropy_scaling(setting: Setting, name: str) -> Form:
    original = name == "yang2021"
    fits = [section_of(component.record, name) for component in setting.components]
    dilute_of = entropy.eucken_conductivity if original else _entropy_dilute
    dilute = entropy.mixed(setting, [dilute_of(setting, component) for component in setting.components])
    residual = (entropy.yang_2021 if original else entropy.li_2024)(setting, fits)
    return Form(Background(dilute, residual, *entropy.viscosity(setting)), fits, _ENTROPY_VISCOSITY, True)


def _whole_value(setting: Setting, name: str) -> Form:
    """An equation for the whole conductivity. Its residual part is what the fluid's dilute gas leaves."""
    graph, (component,) = setting.graph, setting.components
    section = component.record[name]
    equations = correlation.equations(graph, component, section, graph.T, graph.rho)
    total = equations["vapour"]
    if "liquid" in section["equations"]:
        is_liquid = ramp(1e6 * (graph.rho - component.substance.rho_mass_reducing))
        total = total + is_liquid * (equations["liquid"] - total)
    build_usual = _by_correlation if "correlation" in component.record else ecs.pure
    usual = build_usual(setting, component, graph.T, graph.rho)
    return Form(usual._replace(residual=total - usual.dilute), [section], *viscosity_source(component.record, name))


def build(setting: Setting, name: str) -> Form:
    if name == "correlation":
        return _correlation(setting)
    if name == "ecs":
        return _corresponding_states(setting)
    if name in ("entropy-scaling", "yang2021"):
        return _entropy_scaling(setting, name)
    return _whole_value(setting, name)
