"""A critical point pickled by release 0.2.0 has its class under this module's name, so it must stay."""

from .._thermo.substance import CriticalPoint

__all__ = ["CriticalPoint"]
