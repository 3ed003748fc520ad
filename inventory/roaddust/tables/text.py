"""Turn a file's bytes into text."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib.resources import files

from roaddust.errors import InputError

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# What the letters of Polish, Czech and their neighbours look like when read as cp1252.
_SIGN_IN_WORD = re.compile(rb"[A-Za-z][\xb3\xb9\xbf\xbe\x9f\x9d][a-z]")
_PAGES = {
    "cp1250": "AL BA CZ HR HU PL RO SI SK",
    "cp1251": "BG BY KG KZ MK MN RS RU TJ UA",
    "cp1253": "CY GR",
    "cp1254": "AZ TR",
    "cp1255": "IL",
    "cp1256": "AE BH DZ EG IQ IR JO KW LB LY MA OM QA SA SY TN YE",
    "cp1257": "EE LT LV",
    "cp874": "TH",
    "cp932": "JP",
    "cp949": "KR",
    "cp950": "HK MO TW",
    "gb18030": "CN SG",
}
_LATIN_PAGES = ("cp1250", "cp1254", "cp1257")
_PLACE: ContextVar[tuple[float, float] | None] = ContextVar("place", default=None)


@contextmanager
def written_near(place: tuple[float, float] | None) -> Iterator[None]:
    """Let the country at a longitude and latitude settle the code page of files that state none."""
    token = _PLACE.set(place or _PLACE.get())
    try:
        yield
    finally:
        _PLACE.reset(token)


def usual_place() -> tuple[float, float] | None:
    return _PLACE.get()


def decode_text(raw: bytes, *, encoding: str | None = None, source: str = "The file") -> str:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-8, else by the likeliest code page."""
    return decode_and_tell(raw, encoding=encoding, source=source)[0]


def decode_and_tell(raw: bytes, *, encoding: str | None, source: str) -> tuple[str, str | None]:
    """Return the text, and the code page if it had to be guessed."""
    known = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    known = known or encoding or _unmarked_utf16(raw)
    if known:
        return _decode_as(raw, known, source), None
    try:
        return raw.decode("utf-8"), None
    except UnicodeDecodeError:
        pass
    mixed = raw.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(mixed))
    if len(mixed) - len(mixed.encode("ascii", errors="ignore")) >= 3 * strays:
        mended = _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("latin-1"), mixed)
        return mended, "UTF-8 with some Latin-1 letters"
    page = _guess_code_page(raw)
    return raw.decode(page, errors="replace"), page


def _decode_as(raw: bytes, encoding: str, source: str) -> str:
    try:
        return raw.decode(encoding).removeprefix("\ufeff")
    except UnicodeError as error:
        raise InputError(
            f"{source} is not valid {encoding} text ({error}).",
            "Save it as UTF-8, or set `encoding` to the one it has, such as cp1252.",
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"'{encoding}' is not a known text encoding.", "Use a name such as utf-8, cp1252 or latin-1."
        ) from None


def _unmarked_utf16(raw: bytes) -> str | None:
    """Digits and separators leave every other byte of UTF-16 zero."""
    even, odd = raw[:4000:2], raw[1:4000:2]
    for zeros, others, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.4 * len(zeros) and others.count(0) < 0.1 * len(others):
            return name
    return None


def _guess_code_page(raw: bytes) -> str:
    """Latin scripts have lone accents among plain letters; other scripts have whole words of high bytes."""
    sample = b"\n".join(dict.fromkeys(line for line in raw[:5_000_000].splitlines() if not line.isascii()))
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    is_latin = 2 * sum(run for run in runs if run > 2) <= sum(runs)
    # Half of a Chinese or Japanese letter may be a plain byte, so their words can look like accents.
    if (local := local_page(usual_place())) and (
        is_latin == (local in _LATIN_PAGES) or not local.startswith("cp125")
    ):
        with suppress(UnicodeError):
            if not is_latin or local in _LATIN_PAGES or not re.search(rb"[a-z][\xc0-\xff][a-z]{2}", sample):
                sample.decode(local)
                return local
    if not is_latin:
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff ]*", sample)[:2000])
        best = from_bytes(words, cp_isolation=_OTHER_SCRIPTS, threshold=1.0).best()
        if best:
            return best.encoding
    return "cp1250" if _SIGN_IN_WORD.search(sample) else "cp1252"


def local_page(place: tuple[float, float] | None) -> str | None:
    """Return the code page of the country at a place, unless it is the western one."""
    from tzfpy import get_tz

    if not place:
        return None
    zones = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text(encoding="utf-8")
    found = re.search(rf"(?m)^(\w\w)\t\S+\t{re.escape(get_tz(*place))}\s", zones)
    country = found[1] if found else ""
    return next((page for page, countries in _PAGES.items() if country in countries.split()), None)
