"""What the compiled module calls back: to look a name up, to reach CoolProp, and when CoolProp is changed."""

from typing import Any

from .._kernel import dropin, scalar_kernel
from . import components, extension, fluid_names, handing, keys, own_models, solvers
from .changes import changes
from .report import Report

_NAME_A_PAIR = ("apply_simple_mixing_rule", "set_mixture_binary_pair_data")
_LEAVE_MIXING = ("set_config", "set_reference_state", "add_fluids")


class Callbacks:
    library, before_change = staticmethod(changes.library), staticmethod(changes.before)
    fluid_named, fluid_of_state = staticmethod(fluid_names.fluid_named), staticmethod(fluid_names.fluid_of_state)
    props, own_model = staticmethod(handing.props), staticmethod(own_models.of_names)
    output, input = staticmethod(keys.output), staticmethod(keys.input_)

    def __init__(self) -> None:
        self.report = Report()

    def has_own_model(self, name: str) -> bool:
        return own_models.of_text(name) is not None

    def phases(self) -> list[Any]:
        return sorted(extension.opened().phases)

    def describe_update(self, pair: int, one: float, other: float) -> str:
        return f"update({keys.PAIR_NAMES[pair]}, {one!r}, {other!r})"

    def after_change(self, setter: str, arguments: list[object], has_failed: bool) -> None:
        had_obstacle = bool(changes.obstacle)
        changes.after(setter)
        fluid_names.forget()
        own_models.forget()
        if had_obstacle:  # what was read for our models meanwhile holds for those settings only
            components.forget_constants()
            solvers.forget(lambda _: False)
        if setter.startswith(_LEAVE_MIXING) or (has_failed and setter in _NAME_A_PAIR):
            return
        pair = {fluid_names.name_of(str(name)) for name in arguments[:2]} if setter in _NAME_A_PAIR else set()
        components.withdraw(lambda names: len(names) > 1 and pair - {None} <= set(names))


callbacks = Callbacks()
dropin.connect(scalar_kernel.point_calls, callbacks)
dropin.set_options(True, False, False)
