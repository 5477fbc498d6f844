"""From CoolProp's spellings of a fluid to a Fluid. None stands for one that is CoolProp's, or for it to refuse."""

import math
import re
import sys
from functools import lru_cache
from itertools import combinations

from .. import _catalogue
from .._kernel import dropin
from .._thermo import facts
from .changes import own_reading
from .components import Components

MOST_COMPONENTS = 16

#: Without a name CoolProp takes HEOS, and programs pass `backend_name()` back.
EXACT = ("HEOS", "", "?", "HelmholtzEOSBackend", "HelmholtzEOSMixtureBackend")
_TABULAR = dict.fromkeys(EXACT, False) | dict.fromkeys(("BICUBIC&HEOS", "TTSE&HEOS", "BICUBIC", "TTSE"), True)
_WITH_FRACTION = re.compile(r"([^\[\]]+)\[((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\]", re.ASCII)


def name_of(alias: str) -> str | None:
    """Some characters mean more to CoolProp than a part of a name."""
    if not alias or re.search(r"[?&\[\]%]|::", alias) or not alias.isprintable():
        return None
    with own_reading():
        return facts.name_of(alias)


@lru_cache(maxsize=512)
def _components(aliases: tuple[str, ...], is_tabular: bool) -> Components | None:
    names = tuple(filter(None, map(name_of, aliases)))
    if not len(names) == len(aliases) <= MOST_COMPONENTS:
        return None
    components = Components(names, is_tabular)
    # CoolProp refuses a pair without parameters at once.
    return components if len(names) == 1 or components.solver((), False) else None


def _own_blend(name: str) -> dict[str, float] | None:
    """The mole fractions of one that CoolProp has no name for, if it can mix the components."""
    percent = _catalogue.blend_records()[name]["mass_percent"]
    masses = {_catalogue.pure_record(part)["coolprop"]: fraction for part, fraction in percent.items()}
    if not (all(map(name_of, masses)) and all(facts.binary_pair(*pair) for pair in combinations(masses, 2))):
        return None
    moles = {part: fraction / facts.summary(part)[0]["molar_mass"] for part, fraction in masses.items()}
    return {part: amount / math.fsum(moles.values()) for part, amount in moles.items()}


def blend_fractions(name: str) -> tuple[dict[str, float], bool] | None:
    """The mole fractions of one of our named blends, and whether CoolProp knows the name."""
    if not name.endswith((".mix", ".MIX")) or name[:-4] not in _catalogue.blend_records():
        return None
    with own_reading():
        theirs = facts.predefined_blend(name[:-4])
        fractions = theirs or _own_blend(name[:-4])
    return (fractions, bool(theirs)) if fractions else None


def _one_name(name: str, is_tabular: bool) -> dropin.Fluid | None:
    if not name.endswith((".mix", ".MIX")):
        components = _components((name,), is_tabular)
        return components.at([1.0]) if components else None
    if (found := blend_fractions(name)) is None:
        return None
    fractions, is_known = found
    components = Components(tuple(fractions), is_tabular, name)
    if not is_known:
        components.spelling = "&".join(f"{part}[{fraction!r}]" for part, fraction in fractions.items())
    return components.at(list(fractions.values()), True)


def fluid_named(text: str) -> dropin.Fluid | None:
    """The last argument of PropsSI."""
    back_end, _, name = text.rpartition("::")
    if back_end not in EXACT or name.startswith("REFPROP-"):
        return None
    if "[" not in name:
        return _one_name(name, False)
    parts = []
    for piece in name.split("&"):
        if (match := _WITH_FRACTION.fullmatch(piece)) is None or (fraction := float(match[2])) > 1:
            return None
        if fraction > 10 * sys.float_info.epsilon or "&" not in name:
            parts.append((match[1], fraction))
    if len(parts) < 2:  # the fraction of a single name does not count
        return _one_name(parts[0][0], False) if parts else None
    aliases, fractions = zip(*parts, strict=True)
    components = _components(aliases, False)
    return components.at(fractions) if components else None


def fluid_of_state(names: tuple[str, str]) -> dropin.Fluid | None:
    """The arguments of AbstractState."""
    back_end, name = names
    if back_end not in _TABULAR:
        return None
    if "&" not in name:
        return _one_name(name, _TABULAR[back_end])
    components = _components(tuple(name.split("&")), _TABULAR[back_end])
    return dropin.Fluid(components) if components else None


def forget() -> None:
    _components.cache_clear()
