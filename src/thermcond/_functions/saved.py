"""The file of a saved function. library/file.h reads it too.

Its parts are a header, a record in JSON that is padded with spaces, and the kernel's tables. Only the tables may change
from one release to the next, so Python reads only the record.
"""

import json
import struct
import zlib
from pathlib import Path

from .._basics.files import replacing
from .._basics.types import Unchecked
from .._kernel import kernel

_MAGIC = b"\x89TCF\r\n\x1a\n"

#: The header: the magic bytes and the CRC-32 of all the rest; then the format of the tables, their start, and the size.
_OPENING, _LAYOUT = struct.Struct("<8sI"), struct.Struct("<IQQ")
_HEADER_SIZE = _OPENING.size + _LAYOUT.size

_ALIGNMENT, _LARGEST = 64, 1 << 30  # as in file.h


def write(path: Path, record: Unchecked, tables: bytearray) -> None:
    text = json.dumps(record).encode()
    text += b" " * (-(_HEADER_SIZE + len(text)) % _ALIGNMENT)
    start = _HEADER_SIZE + len(text)
    leading = _LAYOUT.pack(kernel.table_format, start, start + len(tables)) + text
    with replacing(path) as file:
        file.writelines((_OPENING.pack(_MAGIC, zlib.crc32(tables, zlib.crc32(leading))), leading, tables))


def read_record(path: Path) -> bytes:
    """A ValueError says what is wrong with the file, without its name."""
    with path.open("rb") as file:
        header, found_size = file.read(_HEADER_SIZE), path.stat().st_size
        if not header:
            raise ValueError("it is empty")
        if not _MAGIC.startswith(header[: len(_MAGIC)]):
            raise ValueError("it is not a saved property function")
        _, start, size = _LAYOUT.unpack_from(header.ljust(_HEADER_SIZE), _OPENING.size)
        if len(header) < _HEADER_SIZE or size > found_size:
            raise ValueError("it is cut short")
        if size > _LARGEST:
            raise ValueError("it is larger than 1 GiB")
        rest = file.read() if _HEADER_SIZE <= start <= size == found_size else None
    if rest is None or zlib.crc32(rest, zlib.crc32(header[_OPENING.size :])) != _OPENING.unpack_from(header)[1]:
        raise ValueError("it is damaged")
    return rest[: start - _HEADER_SIZE]
