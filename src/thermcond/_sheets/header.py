"""Finds a table's header among its first rows, and makes one name for each column of however many rows it has.

Such a name reads `group name [unit]`, as in `Suction T [°C]`, so the group is the label of the column's state.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, takewhile, zip_longest

from .columns import Finder, NotTheHeader
from .names import LONGEST_NAME, NAMES, TEXTS, Header, as_unit, unbracketed
from .remarks import counts_up, is_comment, statistic_named

#: How many rows may stand above a table's header, and how many are read to find it.
PREAMBLE_ROWS = 200
_MOST_ON_A_SIDE = 4
HEAD_ROWS = PREAMBLE_ROWS + 2 + _MOST_ON_A_SIDE

#: The score of a header that has the columns, but leaves open which to take.
AMBIGUOUS = len(NAMES)

_NAMES_SHOWN = 12

#: A row of units has few different ones.
_CELLS_TRIED = 100
NUMBER = re.compile(r"[-+\u2212]?[.,]*\d[\d., ]*([eE][-+]?\d+)?")

_Row = Sequence[str]


def _has_number(cells: _Row) -> bool:
    return any(NUMBER.fullmatch(cell.strip()) for cell in cells if cell.strip(" -[]()1"))


def _is_units_row(cells: _Row) -> bool:
    filled = (cell.strip("# ") for cell in dict.fromkeys(cells) if cell.strip(" -[]()1") and len(cell) <= LONGEST_NAME)
    tried = () if _has_number(cells) else islice(filled, _CELLS_TRIED)
    has_none = all(cell.strip(" []()") in ("-", "") for cell in cells)
    return has_none or any(as_unit(quantity, cell) for cell in tried for quantity in NAMES)


def _is_statistics_row(cells: _Row) -> bool:
    """A logger's, which says whether a column is an average or a sample."""
    return all(statistic_named(cell) or cell.strip() == "Smp" for cell in cells if cell.strip())


def with_units(header: _Row, units: _Row) -> list[str]:
    names = list(header)
    for i, cell in enumerate(units[: len(header)]):
        unit = unbracketed(cell.strip().lstrip("# "))
        if unit.strip("-") and not (
            unit in header[i] and re.search(rf"[\s_/(\[]{re.escape(unit)}[)\]]?\s*$", header[i])
        ):
            names[i] = f"{header[i].strip()} [{unit}]"
    return names


def _repeats(cells: _Row) -> int:
    filled = [cell.strip() for cell in cells if cell.strip()]
    return len(filled) - len(set(filled))


def _with_groups(names: _Row, groups: _Row) -> list[str]:
    """A group reaches to the next one, as a merged cell does; unless they recur and each has just its column."""
    places = [i for i, cell in enumerate(groups) if cell.strip()]
    joined, group, reaches = [], "", not _repeats(groups) or places[-1] - places[0] >= len(places)
    for name, cell in zip_longest(names, groups[: len(names)], fillvalue=""):
        group = cell.strip() or group * (reaches and bool(name.strip()))
        joined.append(f"{group} {name.strip()}".strip())
    return joined


def _is_row_of_groups(row: _Row, below: _Row) -> bool:
    """As `Temperature` and `Pressure`, each over `inlet` and `outlet`."""
    gaps = sum(not cell.strip() and bool(under.strip()) for cell, under in zip_longest(row, below, fillvalue=""))
    return gaps > 1 and _repeats(below) > 1 and not (_has_number(below) or _is_units_row(below))


def _names_at(rows: Sequence[_Row], filled: list[int], position: int) -> Iterator[tuple[list[str], int]]:
    """With the row that they end before: first without groups, and then with those that tell equal names apart."""
    i, below = filled[position], filled[position + 1 : position + 1 + _MOST_ON_A_SIDE]
    if below and _is_row_of_groups(rows[i], rows[below[0]]):
        return
    above = reversed(rows[max(i - _MOST_ON_A_SIDE, 0) : i])
    groups = list(takewhile(lambda row: any(map(str.strip, row)) and not is_comment(row), above))
    names, units, end = rows[i], None, i + 1
    for j in below:
        if units is None and _is_units_row(rows[j]):
            units, end = rows[j], j + 1
        elif _is_statistics_row(rows[j]) and not any(map(_has_number, (rows[i], rows[j]))):
            groups, end = [rows[j], *groups], j + 1
        elif not is_comment(rows[j]):
            break
    yield with_units(names, units or ()), end
    for group in groups if _repeats(names) and not _has_number(names) else ():
        if _repeats(joined := _with_groups(names, group)) < _repeats(names):
            names = joined
    if names is not rows[i]:
        yield with_units(names, units or ()), end


def _with_names(error: NotTheHeader, names: _Row) -> NotTheHeader:
    shown = ", ".join(repr(name if len(name) <= 30 else name[:29] + "…") for name in names[:_NAMES_SHOWN])
    more = f", and {len(names) - _NAMES_SHOWN:,} more" * (len(names) > _NAMES_SHOWN)
    return NotTheHeader(f"{error} (the columns are {shown}{more})", error.score)


def _by_numbers(rows: Sequence[_Row], filled: list[int], find: Finder) -> Header | None:
    """If the user gives each column's number, any row would do. The header then is what stands right above the first
    numbers, and may be lacking."""
    width = max(map(len, rows), default=0)
    try:
        columns = find(unnamed := [f"column_{i + 1}" for i in range(width)])
    except ValueError:
        return None
    places = [column.index for column in columns.values() if column.quantity not in TEXTS]
    for position, i in enumerate(filled):
        cells = [cell.strip() for cell in rows[i]]
        is_named = not position and all(map(str.isdigit, cells)) and counts_up(cells)  # as pandas names its columns
        if not is_named and all(k < len(cells) and NUMBER.fullmatch(cells[k]) for k in places):
            for above in range(max(position - 1 - _MOST_ON_A_SIDE, 0), position):
                for names, end in islice(_names_at(rows, filled, above), 1):
                    if end > filled[position - 1] and len(names) > max(places):
                        return Header(names, find(names), end)
            return Header(unnamed[: len(cells)], columns, i)
    for i in filled:
        with suppress(ValueError):
            if [column.index for column in find(list(rows[i])).values()] != [each.index for each in columns.values()]:
                return None  # those numbers are names here
    raise NotTheHeader("no row has numbers in those columns", 1)


def locate(rows: Sequence[_Row], find: Finder, has_body: bool = True) -> Header:
    """The first row that has the columns needed. What stands above it is a title.

    A comment is the header only if no other follows before the numbers do.
    """
    filled = [i for i, row in enumerate(rows) if any(cell.strip() for cell in row)]
    if has_body and (header := _by_numbers(rows, filled, find)):
        return header
    best = NotTheHeader("the table is empty", -1)
    commented: Header | None = None
    second_best: tuple[tuple[bool, int, int], list[str], Finder, int] | None = None
    for position, i in enumerate(takewhile(lambda i: i <= PREAMBLE_ROWS, filled)):
        is_plain = not is_comment(rows[i])
        if commented and is_plain and _has_number(rows[i]):
            break
        for names, end in _names_at(rows, filled, position):
            try:
                header = Header(names, find(names), end, is_comment=not is_plain)
            except NotTheHeader as error:
                merit = is_plain, len(names), -i
                if error.fallback and (second_best is None or merit >= second_best[0]):
                    second_best = merit, names, error.fallback, end
                if error.score > best.score:
                    best = _with_names(error, names)
                continue
            except ValueError as error:
                if len(names) > 1:
                    raise
                best = NotTheHeader(str(error), 1)  # a whole line, which another delimiter may yet split
                continue
            if is_plain:
                return header
            commented, second_best = header, None
            break
    if commented and not (second_best and second_best[0][0]):
        return commented
    if second_best:
        (is_plain, *_), names, fallback, end = second_best
        try:
            return Header(names, fallback(names), end, True, not is_plain)
        except ValueError as error:  # another sheet may yet hold a plain table
            raise NotTheHeader(str(error), AMBIGUOUS if len(names) > 1 else 1) from None
    if len(rows) > PREAMBLE_ROWS + 1:
        limit = f"only the first {PREAMBLE_ROWS} rows may stand above the header, so shorten a longer title"
        raise NotTheHeader(f"{best}; {limit}" if filled else limit, best.score)
    raise best
