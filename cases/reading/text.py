"""Reading users' text files, however they were saved."""

import codecs
import itertools
import re
import unicodedata
from pathlib import Path

from nanopipe.cases.errors import InputError

# UTF-32 first: its little-endian mark starts like that of UTF-16.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# A short title often fits several equally well. The first of those is taken.
_CODE_PAGES = {
    "cp1251": "Windows-1251",
    "cp949": "CP949",
    "gb18030": "GBK",
    "cp932": "CP932",
    "big5": "Big5",
    "cp1253": "Windows-1253",
    "cp1256": "Windows-1256",
    "cp1252": "Windows-1252",
}
_SIGNS = "°º²³µ·±×–—‘’“”„…€«»\xa0"
_SAME_IN_LATIN_CODE_PAGES = _SIGNS + "äöüÄÖÜßéÉçÇáíóúâîô"
_PLAIN = {0xFEFF: None, 0x200B: None, 0xA0: " ", 0x2007: " ", 0x2009: " ", 0x202F: " ", 0x2212: "-"}
_SAMPLED_LINES = 200
# A Greek symbol as a heading, or the sign for degrees Celsius. In the wrong code page, neither appears by chance.
_SYMBOL = re.compile(r'(?m)(?:^|[,;\t|"])(?:[φρμλητγ](?= ?[(\[_,;\t])|Δ[pPT]\b)|℃')


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(content) > limit:
        raise InputError(f"{path}: larger than the limit of {limit / 1e6:g} MB. Check that it is the right file.")
    return content


def read_text(path: Path, limit: int) -> tuple[str, list[str]]:
    """The text of a file with plain line ends and spaces, and a remark if its encoding had to be guessed."""
    content = read_bytes(path, limit)
    encoding = _unicode_encoding(content) or _code_page(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path}: not text in a known encoding. Save it as UTF-8.")
    text = plain_characters(text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"))
    if encoding not in _CODE_PAGES:
        return text, []
    certain = _SAME_IN_LATIN_CODE_PAGES if encoding == "cp1252" else ""
    if not (doubtful := re.search(rf"[^\x00-\x7f{certain}]", text)):
        return text, []
    start = max(text.rfind("\n", 0, doubtful.start()) + 1, doubtful.start() - 20)
    sample = text[start : start + 50].partition("\n")[0]
    return text, [
        f"{path}: does not state its encoding, and is read as {_CODE_PAGES[encoding]}: {sample!r}. "
        "If that is garbled, save the file as UTF-8."
    ]


def plain_characters(text: str) -> str:
    """Without the special spaces and minus sign that typesetting and spreadsheets put into numbers."""
    return text.translate(_PLAIN)


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if content.count(0) > len(content) / 4:
        return "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(content: bytes) -> str:
    """The detector takes a lone ä or µ for Chinese, so it is asked only about text that is not Western."""
    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:_SAMPLED_LINES])
    symbols = {encoding: len(_SYMBOL.findall(sample.decode(encoding, "replace"))) for encoding in _CODE_PAGES}
    if any(symbols.values()):
        return max(symbols, key=lambda encoding: symbols[encoding])
    if _is_western(content):
        return "cp1252"
    from charset_normalizer import from_bytes

    fitting = []
    for rank, encoding in enumerate(_CODE_PAGES):
        if (match := from_bytes(sample, cp_isolation=[encoding], preemptive_behaviour=False).best()) is not None:
            text = str(match)
            fitting.append(
                (_count_scripts(text), _has_capitals_within_words(text), round(match.chaos, 2), rank, encoding)
            )
    return min(fitting)[-1] if fitting else "cp1252"


def _is_western(content: bytes) -> bool:
    """In Windows-1252, accented letters come alone or in pairs. Other scripts show as runs of them, or of odd signs."""
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError:
        return False
    runs = re.findall(rf"[^\x00-\x7f{_SIGNS}]{{2,}}", text)
    return all(len(run) == 2 and run.isalpha() for run in runs)


def _has_capitals_within_words(text: str) -> bool:
    """As Chinese has when it is read as Cyrillic or Greek."""
    pairs = [pair for pair in itertools.pairwise(text) if not any(letter.isascii() for letter in pair)]
    return any(first.islower() and second.isupper() for first, second in pairs)


def _count_scripts(text: str) -> int:
    """Chinese read as Korean is a mixture of two scripts, which the detector does not hold against it."""
    names = [unicodedata.name(letter, "?") for letter in set(text) if letter.isalpha() and not letter.isascii()]
    scripts = {re.split("[ -]", name)[0] for name in names} - {"MICRO"}
    return max(1, len({"CJK" if script in ("HIRAGANA", "KATAKANA") else script for script in scripts}))
