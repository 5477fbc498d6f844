"""CoolProp's compiled module, without its package.

The module opens in milliseconds. The package takes seconds, since it loads every fluid; the module alone does that
at the first call that needs one.
"""

import sys
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from typing import Any

from .._basics.locks import opening
from .._kernel import dropin

NAME = "CoolProp.CoolProp"

#: If so, anything may have been done to it.
was_imported = NAME in sys.modules

#: The functions of it that could not be watched.
unwatched: list[str] = []

_opened: list[Any] = []


def real_spec(name: str) -> ModuleSpec:
    """What an import would find without us."""
    path = real_spec("CoolProp").submodule_search_locations if name == NAME else None
    for finder in sys.meta_path:
        if (
            hasattr(finder, "find_spec")
            and not hasattr(finder, "is_thermconds")
            and (spec := finder.find_spec(name, path))
        ):
            return spec
    raise ModuleNotFoundError(f"No module named {name!r}", name=name)


def _changes_something(name: str) -> bool:
    return name.startswith(("set_", "add_", "apply_")) and not name.endswith(("_pcsaft", "_debug_level"))


def opened() -> Any:
    if _opened:
        return _opened[0]
    with opening:
        if not _opened:
            module = sys.modules[NAME] if was_imported else module_from_spec(spec := real_spec(NAME))
            if not was_imported:
                assert spec.loader is not None
                spec.loader.exec_module(module)
                sys.modules.pop(f"{NAME}.Plot", None)  # see imports.py
            setters = [name for name in vars(module) if _changes_something(name)]
            unwatched[:] = [name for name in setters if not dropin.watch(getattr(module, name), name)]
            _opened.append(module)
    return _opened[0]
