"""What we read from CoolProp. It comes from disk, until CoolProp is in the process.

A program that has imported CoolProp may have changed its equations, mixing parameters or reference states. So
it is then asked directly, and its answers are stored only at the moment when we import it ourselves. A watcher, who
sees each change, puts that off until there is one.
"""

import json
import zlib
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from .. import _catalogue
from .._basics.locks import importing
from . import cache, coolprop
from .coolprop import BinaryPair, Probes


def _key(topic: str) -> str:
    return repr((topic, coolprop.environment()))


def _store(topic: str, value: object) -> None:
    if not (coolprop.watcher and coolprop.may_be_changed()):  # as by another thread, meanwhile
        cache.save(_key(topic), zlib.compress(json.dumps(value).encode(), 1))


def _fluid(name: str) -> tuple[str, tuple[float, float]]:
    return coolprop.fluid_json(name), coolprop.anchor(name)


def _summary(name: str) -> tuple[dict[str, float], tuple[float, float]]:
    return coolprop.constants(name), coolprop.anchor(name)


@lru_cache(maxsize=1)
def _store_all() -> None:
    """Everything that the catalogue needs, so that the next run finds any fluid without the import."""
    names = []
    for record in _catalogue.pure_records():
        try:
            _store(f"fluid {record['coolprop']}", _fluid(record["coolprop"]))
            _store(f"summary {record['coolprop']}", _summary(record["coolprop"]))
            _store(f"transport {record['coolprop']}", coolprop.transport_samples(record["coolprop"]))
            _store(f"probes {record['coolprop']}", coolprop.probes(record["coolprop"]))
            names.append(record["coolprop"])
        except ValueError:  # a later CoolProp may drop one
            continue
    _store("aliases", {alias: name for name in names for alias in coolprop.aliases(name)})
    pairs = {"&".join(pair): coolprop.binary_pair(*pair) for pair in coolprop.pairs_among(names)}
    _store("pairs", {"names": names, "pairs": pairs})
    _store("blends", {name: coolprop.predefined_blend(name) for name in _catalogue.blend_records()})
    _store("gas constant", coolprop.mixture_gas_constant())


def _stored(topic: str) -> Any:
    body = None if coolprop.may_be_changed() else cache.load(_key(topic))
    return None if body is None else [json.loads(zlib.decompress(body))]


def _fact(topic: str, ask: Callable[[], Any]) -> Any:
    if found := _stored(topic):
        return found[0]
    if not coolprop.may_be_changed() and cache.is_on():
        with importing:
            if not coolprop.may_be_changed():
                _store(topic, ask())
                if not (coolprop.watcher and _stored("aliases")):  # with a watcher, the rest can be stored as it is met
                    _store_all()
    return ask()


def fluid(name: str) -> tuple[str, tuple[float, float]]:
    """Its JSON, and its anchor."""
    text, (h, s) = _fact(f"fluid {name}", lambda: _fluid(name))
    return text, (h, s)


def probes(name: str) -> Probes:
    return _fact(f"probes {name}", lambda: coolprop.probes(name))


def summary(name: str) -> tuple[dict[str, float], tuple[float, float]]:
    """Its constants, and its anchor."""
    constants, (h, s) = _fact(f"summary {name}", lambda: _summary(name))
    return constants, (h, s)


def transport_samples(name: str) -> list[list[float]]:
    return _fact(f"transport {name}", lambda: coolprop.transport_samples(name))


@lru_cache(maxsize=1)
def _stored_aliases(_: object) -> dict[str, str]:
    return found[0] if (found := _stored("aliases")) else {}


def name_of(alias: str) -> str | None:
    """CoolProp's for a pure or pseudo-pure fluid, by its own rules."""
    known = {} if coolprop.may_be_changed() else _stored_aliases(_key("aliases"))
    return known.get(alias) or _fact(f"alias {alias}", lambda: coolprop.name_of(alias))


def binary_pair(first: str, second: str) -> BinaryPair | None:
    names = sorted((first, second))
    pair: BinaryPair | None
    if (found := _stored("pairs")) and set(names) <= set(found[0]["names"]):
        pair = found[0]["pairs"].get("&".join(names))
    else:
        pair = _fact("&".join(names), lambda: coolprop.binary_pair(*names))
    if pair and first != names[0]:
        pair["betaT"], pair["betaV"] = 1 / pair["betaT"], 1 / pair["betaV"]
    return pair


def predefined_blend(name: str) -> dict[str, float] | None:
    if found := _stored("blends"):
        return found[0][name]
    return _fact(f"blend {name}", lambda: coolprop.predefined_blend(name))


def mixture_gas_constant() -> float | None:
    return _fact("gas constant", coolprop.mixture_gas_constant)
