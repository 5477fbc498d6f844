"""Cython leaves an expression whole, and C++ evaluates its operands in any order. GCC and Clang differ in that."""

import re

from support import ROOT

SOURCES = {
    path: re.sub(r'(?s:""".*?""")|#.*', "", path.read_text("utf-8")) for path in (ROOT / "src/_kernel").glob("*/*.pxi")
}


def closing(text, opening):
    """The index of the bracket that closes this one, and the arguments between them."""
    depth, commas = 0, [opening]
    for i in range(opening, len(text)):
        depth += (text[i] in "([") - (text[i] in ")]")
        if depth == 0:
            return i, [text[a + 1 : b].strip() for a, b in zip(commas, [*commas[1:], i], strict=True)]
        commas += [i] * (depth == 1 and text[i] == ",")


#: For each function, which of its arguments it may write through.
WRITES = {
    match[1]: ["*" in each and not each.startswith("const") for each in closing(text, match.end() - 1)[1]]
    for text in SOURCES.values()
    for match in re.finditer(r"^cdef [^=\n(]*?(\w+)\(", text, re.MULTILINE)
}


def expressions(text):
    """Each statement that is no declaration, without what it assigns to."""
    statement = ""
    for line in text.splitlines():
        statement += line
        if statement.count("(") == statement.count(")"):
            if not statement.lstrip().startswith("cdef") or "=" in statement and statement.count(" = ") == 1:
                yield re.sub(r"^[^(]*? = ", "", statement)
            statement = ""


def races(expression):
    for match in re.finditer(r"(\w+)\(", expression):
        end, arguments = closing(expression, match.end() - 1)
        outside = expression[: match.start()] + expression[end:]
        for writes, argument in zip(WRITES.get(match[1], ()), arguments, strict=False):
            if writes and re.fullmatch(r"&\w+", argument) and re.search(rf"(?<![\w.&]){argument[1:]}\b", outside):
                yield argument


def test_no_expression_reads_what_a_call_in_it_sets():
    assert list(races("bracket_by_cell(dome, T, p, 0, 0, &bracket) & (rho > bracket.low)")) == ["&bracket"]
    found = [(path.name, each) for path, text in SOURCES.items() for each in expressions(text) if any(races(each))]
    assert found == []
