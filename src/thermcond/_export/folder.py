"""Writes the files of a folder whole or not at all, and keeps whatever else is in it."""

import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path


def _check_files(folder: Path, names: Iterable[Path], may_replace: bool) -> None:
    existing = []
    for name in sorted(names, key=str):
        for parent in name.parents:
            if _is_there(folder / parent) and not (folder / parent).is_dir():
                raise ValueError(f"cannot write into {folder / parent}: it is not a folder")
        if (folder / name).is_dir():
            raise ValueError(f"cannot write {folder / name}: it is a folder")
        existing += [str(name)] * _is_there(folder / name)
    if existing and not may_replace:
        raise ValueError(
            f"{folder} already has {', '.join(existing)}; choose another folder, or pass --force to replace these"
        )


def _is_there(path: Path) -> bool:
    return path.is_symlink() or path.exists()


def _merge(draft: Path, target: Path, replaced: Path, undo: ExitStack) -> None:
    """Files are renamed and never written to, so a program that has the old library loaded goes on."""
    for new in sorted(draft.iterdir()):
        old = target / new.name
        if new.is_dir() and old.is_dir():
            _merge(new, old, replaced, undo)
            continue
        if _is_there(old):
            undo.callback(old.rename(replaced / uuid.uuid4().hex).rename, old)
        undo.callback(new.rename(old).rename, new)


@contextmanager
def filling(folder: Path, may_replace: bool) -> Iterator[Path]:
    """A draft of the folder. Its files go to their places only if the block ends well."""
    target = folder.resolve()
    if not target.parent.is_dir():
        raise ValueError(f"cannot write {folder}: the folder that it lies in does not exist")
    scratch = (target if target.is_dir() else target.parent) / f".{uuid.uuid4().hex}.part"
    draft = scratch / "draft"
    try:
        draft.mkdir(parents=True)
        yield draft
        _check_files(folder, (each.relative_to(draft) for each in draft.rglob("*") if each.is_file()), may_replace)
        if not target.is_dir():
            draft.rename(target)
            return
        with ExitStack() as undo:
            _merge(draft, target, scratch, undo)
            undo.pop_all()
    except OSError as error:
        raise ValueError(f"cannot write {folder}: {error.strerror}") from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
