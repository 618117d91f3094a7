"""Work out the encoding of text that does not declare one."""

from __future__ import annotations

import codecs
import re

from faircut.errors import InputError

LEGACY_ENCODINGS = (
    *("cp1252", "gb18030", "cp1251", "cp1250", "cp932", "cp949", "big5", "cp1256", "cp1253", "cp1254", "cp1257"),
    *("cp1255", "cp1258", "cp874", "mac_roman", "cp850", "iso8859_2", "koi8_r", "cp866", "euc_jp", "latin_1"),
)
_STRAY = re.compile("[\udc80-\udcff]")
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    except LookupError:
        raise InputError(f"There is no encoding called {encoding!r}. Try utf-8, cp1252 or gbk.") from None
    return True


def detect_encoding(data: bytes) -> tuple[str, bool]:
    """Return an encoding, and whether it is only a guess."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, False
    start = data[:2000]
    if start.count(0) > len(start) / 8:
        return ("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"), False
    if decodes(data, "utf-8"):
        return "utf-8", False
    possible = [encoding for encoding in LEGACY_ENCODINGS if decodes(data, encoding)]
    # Western text has single accents among plain letters; other scripts come in runs.
    runs = re.findall(rb"[\x80-\xff]+", data)
    if sum(map(len, runs)) < 1.5 * len(runs):
        return ("cp1252" if "cp1252" in possible else "latin_1"), True
    from charset_normalizer import from_bytes

    match = from_bytes(data[:200_000], cp_isolation=possible).best()
    return (match.encoding if match else possible[0]), True


def patched_utf8(data: bytes) -> tuple[str, int] | None:
    """For UTF-8 with a few bytes pasted in from Windows text: the text, and how many those were."""
    text = data.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY.findall(text))
    if len(text) - len(text.encode("ascii", errors="ignore")) - strays < 3 * strays:
        return None
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", errors="replace"), text), strays


def recode(text: str, was: str, encoding: str) -> str:
    """Read text again as if its bytes had been in another encoding. Text that cannot be stays as it is."""
    try:
        return text if text.isascii() else text.encode(was).decode(encoding)
    except UnicodeError:
        return text
