"""Optional dependencies."""

from importlib.util import find_spec

_TABLES = ("pyarrow", "chardet", "python_calamine", "xlsxwriter", "defusedxml", "tqdm")
_MODULES = {
    "tables": _TABLES,
    "plot": ("matplotlib",),
    "estimate": ("chemicals",),
    "jax": ("jax",),
    "tespy": ("tespy",),
    "vclibpy": ("vclibpy",),
    "lab": (*_TABLES, "scipy", "odrpack", "tomli_w"),
}


def require(extra: str, purpose: str) -> None:
    if missing := [name for name in _MODULES[extra] if find_spec(name) is None]:
        raise ImportError(
            f"{purpose} needs the '{extra}' extra ({', '.join(missing)}): "
            f'run pip install ".[{extra}]" in the thermcond source folder'
        )
