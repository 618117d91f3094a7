"""Unpack a zip file's data, under names of our own so that none can land outside the scratch folder."""

from __future__ import annotations

import re
import shutil
import zipfile
from collections import defaultdict
from itertools import islice
from pathlib import Path, PurePosixPath

from faircut.errors import InputError
from faircut.reading.formats import ARCHIVES, READABLE, SIDECARS, folder_format, stem_of, suffix_of
from faircut.reading.layers import OpenFile
from faircut.reading.limits import check_size

_KEPT = {*READABLE, *(suffix for parts in SIDECARS.values() for suffix in parts)} - set(ARCHIVES)
_PLAIN_NAME = re.compile(r"[a-z0-9_]+\.(txt|gdb[a-z]+)")
_ABOUT_THE_DATA = re.compile(r"read.?me|licen[cs]e|copyright|version|citation|terms|metadata", re.IGNORECASE)


def check_archive(archive: zipfile.ZipFile, name: str) -> None:
    check_size(f"Unpacked, {name}", "bytes", sum(member.file_size for member in archive.infolist()))
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise InputError(f"{name} needs a password. Unpack it yourself and open what is inside.")


def unpack(file: OpenFile) -> dict[str, Path]:
    """Return each data file, sidecar, and folder of a known format, by its name in the archive."""
    found: dict[str, Path] = {}
    stems: dict[str, int] = {}
    with zipfile.ZipFile(file.path) as archive:
        check_archive(archive, file.name)
        for folder, members in _by_folder(archive).items():
            whole = file.new_folder() if folder_format(members) else None
            if whole:
                found["/".join(folder.parts)] = whole
            for name, member in members.items():
                if whole and _PLAIN_NAME.fullmatch(name.lower()):
                    target = whole / name.lower()
                elif suffix_of(name) in _KEPT:
                    number = stems.setdefault(str(folder / stem_of(name)).casefold(), len(stems))
                    target = found[str(folder / name)] = file.scratch / f"{number}{suffix_of(name)}"
                else:
                    continue
                file.control.check()
                with archive.open(member) as packed, target.open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
    return found


def _by_folder(archive: zipfile.ZipFile) -> dict[PurePosixPath, dict[str, zipfile.ZipInfo]]:
    folders: dict[PurePosixPath, dict[str, zipfile.ZipInfo]] = defaultdict(dict)
    for member in archive.infolist():
        inner = PurePosixPath(member.filename.replace("\\", "/"))
        if not ("__MACOSX" in inner.parts or inner.name.startswith(".") or member.is_dir()):
            folders[inner.parent][inner.name] = member
    return folders


def is_prose(member: str, path: Path) -> bool:
    """Whether a member is a text about the data, rather than a table."""
    if path.suffix != ".txt":
        return False
    with path.open("rb") as text:
        lines = [line for line in islice(text.read(100_000).replace(b"\0", b"").splitlines(), 20) if line.strip()]
    widths = [{len(line.split(mark)) for line in lines[-5:]} for mark in (b"\t", b",", b";", b"|", None)]
    tabular = len(lines) > 1 and any(len(width) == 1 and width != {1} for width in widths)
    return not tabular or bool(_ABOUT_THE_DATA.search(PurePosixPath(member).name))
