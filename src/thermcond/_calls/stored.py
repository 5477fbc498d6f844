"""A fluid as a pickle stores it: a versioned record of plain data that names no module and no kernel code.

Format 1 has `format`, `definition`, `backend`, `follows` and `shifts`. The definition is JSON: the equations of
state, the data files and the choices that the fluid was made with. Loading builds the model from these again.

Format 2 is for arrays of fractions. It adds `mole_fractions` and `offsets`, as the arrays or containers that they are.
"""

import copyreg
import json
from weakref import WeakKeyDictionary

from .._basics.fluid_cache import cached
from .._basics.types import Unchecked
from .._thermo.reference_state import Offsets
from .._thermo.substance import Substance, as_json
from .._transport.definition import Definition
from .._transport.parts import Component
from .compiled_backend import CompiledBackend
from .compositions import Composition
from .dispatch import Evaluator, made
from .first_release import ReleasedDefinition, read_definition

FORMAT = 2

_texts: WeakKeyDictionary[Definition, str] = WeakKeyDictionary()


def _plain(component: Component) -> Unchecked:
    return {"x": component.x, "record": component.record, "substance": vars(component.substance)}


def _component(plain: Unchecked) -> Component:
    return Component(plain["x"], plain["record"], Substance.from_json(plain["substance"]))


def _text(definition: Definition) -> str:
    plain = {
        "name": definition.name,
        "blend": vars(definition.substance) if len(definition.components) > 1 else None,
        "components": [_plain(component) for component in definition.components],
        "references": {name: _plain(component) for name, component in definition.references.items()},
        "interactions": [[sorted(pair), values] for pair, values in definition.interactions.items()],
        "model": definition.model_name,
        "is_default": definition.is_default,
        "fitted": definition.fitted,
    }
    return as_json(plain)


def text_of(definition: Definition) -> str:
    return _texts.get(definition) or _texts.setdefault(definition, _text(definition))


def record(evaluator: Evaluator, composition: Composition = (), fixed_at: Offsets | None = None) -> Unchecked:
    definition, reference_state = evaluator.definition, evaluator.reference_state
    if isinstance(definition, ReleasedDefinition):
        packed: str | bytes = definition.packed
    else:
        packed = text_of(definition)
    molar_offsets = [list(own) for own in (fixed_at or reference_state.to_carry()).molar]
    follows = reference_state.follows and fixed_at is None
    plain = {
        "format": 1,
        "definition": packed,
        "backend": evaluator.backend,
        "follows": follows,
        "shifts": molar_offsets,
    }
    x, more = list(composition[: len(molar_offsets)]), list(composition[len(molar_offsets) :])
    return plain | {"format": 2, "mole_fractions": x, "offsets": more} if composition else plain


def require_known_format(stored: Unchecked, newest: int, kind: str) -> None:
    if stored["format"] > newest:
        raise ValueError(
            f"this {kind} was stored in format {stored['format']}, newer than this thermcond reads ({newest}); "
            "upgrade thermcond"
        )


def definition_from(packed: str | bytes) -> Definition:
    if isinstance(packed, bytes):
        return read_definition(packed)
    plain = json.loads(packed)
    components = [_component(each) for each in plain["components"]]
    return Definition(
        name=plain["name"],
        substance=Substance.from_json(plain["blend"]) if plain["blend"] else components[0].substance,
        components=components,
        references={name: _component(each) for name, each in plain["references"].items()},
        interactions={frozenset(pair): (kf, kh) for pair, (kf, kh) in plain["interactions"]},
        model_name=plain["model"],
        is_default=plain["is_default"],
        fitted=plain["fitted"],
    )


def _rebuilt(packed: str | bytes) -> tuple[Definition, CompiledBackend | None]:
    definition = definition_from(packed)
    return definition, None if definition.substance.groups is None else CompiledBackend(definition)


def restored(record: Unchecked) -> Evaluator:
    require_known_format(record, FORMAT, "Fluid")
    # A worker is sent the same fluid with every task.
    definition, compiled = cached(("pickle", record["definition"]), lambda: _rebuilt(record["definition"]))
    return made(definition, record["backend"], record["follows"], record["shifts"], compiled)


def composition_in(record: Unchecked) -> Composition:
    return *record.get("mole_fractions", ()), *record.get("offsets", ())


# A Dask graph holds the evaluator itself.
copyreg.pickle(Evaluator, lambda evaluator: (restored, (record(evaluator),)))
