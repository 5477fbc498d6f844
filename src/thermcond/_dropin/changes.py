"""What a program has changed in CoolProp, and the reference states that wait until CoolProp is needed."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from .._basics.locks import opening
from .._kernel import dropin
from .._thermo import coolprop, facts
from . import extension

Anchor = tuple[float, float]

#: We serve only while these have their defaults. The other settings choose among solvers, or are for other back ends.
_DEFAULTS = {
    "NORMALIZE_GAS_CONSTANTS": True,
    "R_U_CODATA": 8.31446261815324,
    "ENABLE_SUPERANCILLARIES": True,
    "USE_GUESSES_IN_PROPSSI": False,
    "FLOAT_PUNCTUATION": ".",
}
_GETTERS = {bool: "get_config_bool", float: "get_config_double", str: "get_config_string"}

_is_own_reading = ContextVar("is_own_reading", default=False)


@contextmanager
def own_reading() -> Iterator[None]:
    """In here, the core sees CoolProp as it is, without the reference states that wait."""
    token = _is_own_reading.set(True)
    try:
        yield
    finally:
        _is_own_reading.reset(token)


def _setting(name: str, kind: type) -> object:
    library = extension.opened()
    return getattr(library, _GETTERS[kind])(getattr(library, name))


class Changes:
    """Each change to CoolProp's fluids starts an epoch."""

    def __init__(self) -> None:
        self._is_changed = extension.was_imported
        self._applied = 0
        self._waiting: list[tuple[str, str]] = []
        self._anchors: dict[str, Anchor] = {}
        self.has_new_equations = False
        #: Until anyone else can reach CoolProp's fluids.
        self.may_wait = not extension.was_imported
        #: Why no call can be served, if so.
        self.obstacle = self._obstacle() if self._is_changed or coolprop.environment() else ""
        self._start_epoch()

    def _start_epoch(self) -> None:
        dropin.start_epoch(self._applied + len(self._waiting), not self.obstacle)

    def _obstacle(self) -> str:
        moved = [name for name, default in _DEFAULTS.items() if _setting(name, type(default)) != default]
        moved += [name for name, _ in coolprop.environment() if name.endswith("SUPERANCILLARIES_ENTIRELY")]
        return ", ".join(moved + extension.unwatched + ["OVERWRITE_FLUIDS"] * self.has_new_equations)

    def may_be_changed(self) -> bool:
        return self._is_changed or (bool(self._waiting) and not _is_own_reading.get())

    def library(self) -> Any:
        """The real CoolProp, with all that it has been asked to do."""
        if (self.may_wait or self._waiting) and not _is_own_reading.get():
            self._catch_up()
        return extension.opened()

    def _catch_up(self) -> None:
        with opening:
            self.may_wait, library = False, extension.opened()
            while self._waiting:
                library.set_reference_state(*self._waiting[0])
                del self._waiting[0]
            if extension.unwatched:
                self.obstacle = self._obstacle()
            self._start_epoch()
            dropin.library = library

    def anchor(self, name: str) -> Anchor:
        """A fluid's, on its present reference state."""
        if name not in self._anchors:
            with own_reading():
                self._anchors[name] = coolprop.anchor(name) if self._is_changed else facts.summary(name)[1]
        return self._anchors[name]

    def wait_with(self, name: str, reference: str, anchor: Anchor) -> None:
        self._waiting.append((name, reference))
        self._anchors[name] = anchor
        self._start_epoch()

    def before(self, setter: str) -> None:
        if not setter.startswith("set_config"):
            dropin.make_twins(extension.opened().AbstractState, self._applied)

    def after(self, setter: str) -> None:
        if setter == "add_fluids_as_JSON" and _setting("OVERWRITE_FLUIDS", bool):
            self.has_new_equations = True
        if setter.startswith(("set_config", "add_fluids")):
            self.obstacle = self._obstacle()
            self._is_changed |= bool(self.obstacle)
        if not setter.startswith("set_config"):
            self._is_changed = True
            self._applied += 1
            self._anchors.clear()
        self._start_epoch()


changes = coolprop.watcher = Changes()
