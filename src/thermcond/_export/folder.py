"""Writes the files of a folder whole or not at all, and keeps whatever else is in it."""

import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path


def check_folder(folder: Path, names: Iterable[str], may_replace: bool) -> None:
    """Fail before any work is done."""
    if not folder.resolve().parent.is_dir():
        raise ValueError(f"cannot write {folder}: the folder that it lies in does not exist")
    for name in names:
        for parent in Path(name).parents:
            if _is_there(folder / parent) and not (folder / parent).is_dir():
                raise ValueError(f"cannot write into {folder / parent}: it is not a folder")
        if (path := folder / name).is_dir():
            raise ValueError(f"cannot write {path}: it is a folder")
        if _is_there(path) and not may_replace:
            raise ValueError(f"{path} exists; choose another folder, or pass --force to replace the exported files")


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
    scratch = (target if target.is_dir() else target.parent) / f".{uuid.uuid4().hex}.part"
    draft = scratch / "draft"
    try:
        draft.mkdir(parents=True)
        yield draft
        check_folder(folder, (str(each.relative_to(draft)) for each in draft.rglob("*") if each.is_file()), may_replace)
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
