"""One `Fluid` for all the engines or media that ask for the same, in this process and in later ones.

Making a fluid takes longer than all the properties of a small simulation.
"""

from functools import lru_cache, partial
from typing import Any

from .._basics.fluid_cache import cached
from .._calls.fluids_on_disk import STAMP, fingerprint_of, load_or_make
from .._calls.reference import with_reference
from .._catalogue import recipe
from .._catalogue.names import UnknownFluid
from .._fluid import Fluid, from_evaluator
from .._thermo import cache as disk
from .._transport.definition import Definition


def _is_quiet(name: str, definition: Definition) -> bool:
    """A fluid that warns is made in each process, so that each hears of it."""
    may_be_by_mass = "[" in name and "|" not in name
    return not (may_be_by_mass or definition.model.is_prediction or definition.substance.coolprop_name is None)


def shared_fluid(name: str, options: dict[str, Any]) -> Fluid:
    """By default it keeps the reference state that CoolProp has now."""
    options = {"fixed_reference": True, **options}
    if (reference := options.pop("reference", None)) is not None:
        return from_evaluator(with_reference(shared_fluid(name, options)._evaluator, (), reference)[0])
    if ".toml" in str(name).lower():  # a file may have been fitted again
        return Fluid(name, **options)
    key = f"for an adapter {name!r} {sorted(options.items())!r}"

    def build() -> tuple[object, Fluid]:
        fingerprint, evaluator = load_or_make(key, lambda: Fluid(name, **options)._evaluator, partial(_is_quiet, name))
        return fingerprint, from_evaluator(evaluator)

    return cached(("adapter", key), build, lambda built: built[0] == fingerprint_of(built[1]._definition))[1]


@lru_cache(maxsize=256)
def is_ours(name: str) -> bool:
    """Reading a fluid's files to find out would take much of the time that sharing saves."""
    key = f"is ours {name!r}"
    if disk.load(key) == STAMP:
        return True
    try:
        recipe(name)
    except UnknownFluid:
        return False
    disk.save(key, STAMP)
    return True
