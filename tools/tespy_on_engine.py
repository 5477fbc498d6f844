"""Runs TESPy's own tests on `Engine`; `.ci/tespy-tests` has the whole procedure.

As a pytest plugin it puts `Engine` wherever they would get `CoolPropWrapper`. As a script it compares two reports:

    python tools/tespy_on_engine.py COOLPROP.xml ENGINE.xml
"""

import sys
from importlib import import_module
from xml.etree import ElementTree

#: Where connections and tests take the class from. Components that test for it, or read its AbstractState, keep it.
USERS = ("connections.connection", "tools.fluid_properties", "tools.fluid_properties.wrappers")

#: These tests read the private memo of CoolPropWrapper, which no other engine has.
EXCUSED = "test_wrapper_memo::test_memo_"


def pytest_configure() -> None:
    from thermcond.adapters.tespy import Engine

    for name in USERS:
        import_module(f"tespy.{name}").CoolPropWrapper = Engine


def passed(report: str) -> set[str]:
    cases = ElementTree.parse(report).iter("testcase")
    return {
        f"{case.get('classname')}::{case.get('name')}"
        for case in cases
        if not any(child.tag in ("failure", "error", "skipped") for child in case)
    }


def main(on_coolprop: str, on_engine: str) -> bool:
    expected = passed(on_coolprop)
    lost = sorted(expected - passed(on_engine))
    print(*lost, f"{len(expected) - len(lost)} of the {len(expected)} that pass on CoolProp pass on Engine", sep="\n")
    return any(EXCUSED not in name for name in lost) or not expected


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
