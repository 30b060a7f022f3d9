"""Name the encodings that a file may be in, where cp1252 makes nonsense of it.

Nothing here chooses one.
"""

import re
import unicodedata
from contextlib import suppress
from itertools import pairwise

from hybrid.model.errors import shown

# Each double-byte encoding, with its older core: real text stays within that, and misread text
# seldom does.
_DOUBLE_BYTE = {"gb18030": "gb2312", "cp932": "shift_jis", "cp949": "euc_kr", "cp950": "big5"}
_SINGLE_BYTE = ("cp1251", "koi8-r", "cp866", "cp1253", "cp1255", "cp1256", "cp874")
_RUN = re.compile(rb"[\x80-\xff]{3,}|(?:[\x81-\xbf][\x40-\xff]){2,}")
_SAMPLE_BYTES, _MOST_NAMED = 20_000, 5


def _reads_as_words(text: str) -> bool:
    """Letters, with no capital after a small one."""
    words = re.findall(r"[^\x00-\x7f]+", text)
    letters = sum(unicodedata.category(char)[0] in "LM" for word in words for char in word)
    shouts = sum(a.islower() and b.isupper() for word in words for a, b in pairwise(word))
    return letters >= 0.9 * sum(map(len, words)) and shouts <= letters // 50


def likely_encodings(data: bytes) -> str:
    """Candidates, each with a word as it would read.

    Empty if accents stand singly, as in Western languages.
    """
    start = max(
        0, data.rfind(b"\n", 0, next((m.start() for m in re.finditer(rb"[\x80-\xff]", data)), 0))
    )
    lines = [
        line
        for line in data[start : start + _SAMPLE_BYTES].splitlines()[:200]
        if not line.isascii()
    ]
    sample = b"\n".join(lines[:-1] if len(lines) > 20 else lines)
    runs = _RUN.findall(sample[:2000])
    if not runs or 2 * sum(map(len, runs)) < sum(byte > 127 for byte in sample[:2000]):
        return ""
    named = []
    for encoding in (*_DOUBLE_BYTE, *_SINGLE_BYTE):
        with suppress(UnicodeError):
            text = sample.decode(encoding)
            text.encode(_DOUBLE_BYTE.get(encoding, encoding))
            # half-width kana match any byte.
            if _reads_as_words(text) and not re.search("[\uff61-\uff9f]", text):
                word = max(re.findall(r"[^\x00-\x7f]+", text)[:20], key=len)
                named.append(f"{encoding} ({shown(word, 12)})")
    return " or ".join(named[:_MOST_NAMED])
