"""What a workbook's number stands for, given its format and its 15 digits."""

import re
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache
from math import isqrt

from aoi_exact.exact.times import known_unit

#: A spreadsheet keeps this many digits; those beyond are the noise of its arithmetic.
DIGITS = 15
#: A fraction is short if its numerator times its denominator is at most this.
_SHORT = 10**11
_LONG_NUMBER = re.compile(r"-?(?=[\d.]{13})\d+\.\d+(e-\d\d)?")
#: Quoted or escaped text; padding; and a colour, a language or a condition.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[\$([^\]-]*)[^\]]*\]|\[(?![hms]+\])[^\]]*\]', re.I)
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])*')
_PLAIN = re.compile(r"(?:general|e[+-]|,(?=[0#?])|/\d+|[0#?.@/ ()+-])*", re.I)


@lru_cache(256)
def meaning(number_format: str, negative: bool) -> str | None:
    """Return what a format makes of a number, or None if that is not clear.

    That is "date", "duration", "%", a unit to put after it, or "" for nothing.

    >>> [meaning(shape, False) for shape in ("#,##0.0", '0" ms"', '0," ms"', "[h]:mm")]
    ['', ' ms', None, 'duration']
    """
    sections = [part for part in _SECTION.findall(number_format) if part] or [""]
    if re.search(r"\[[<>=]", number_format):  # the value chooses the section
        plain = (meaning(re.sub(r"\[[<>=]", "[", part), False) == "" for part in sections)
        return "" if all(plain) else None
    section = sections[1] if negative and len(sections) > 1 else sections[0]
    literal = "".join(map("".join, _LITERAL.findall(section))).strip(" +-")
    code = _LITERAL.sub("", section).lower()
    if re.search("[dy]", code) or re.fullmatch(r"m+", code):
        return "date"
    if re.search("[hms]", code):
        return "duration"
    if not _PLAIN.fullmatch(code.replace("%", "", 1)):
        return None
    if literal.strip("() ") == "":
        return "%" if "%" in code else ""
    return f" {literal}" if "%" not in code and (literal == "%" or known_unit(literal)) else None


def as_fraction(text: str) -> str:
    """Return the text, with the short fraction that its number is in all 15 digits, if any.

    >>> [as_fraction(text) for text in ("33.3333333333333ms", "33.333", "3.14159265358979")]
    ['100/3ms', '33.333', '3.14159265358979']
    """
    match = _LONG_NUMBER.match(text)
    if not match:
        return text
    value = Fraction(match[0])
    if not value:
        return text
    nearest = value.limit_denominator(max(1, isqrt(_SHORT // abs(value))))
    as_stored = Context(DIGITS).divide(nearest.numerator, nearest.denominator)
    if nearest == value or as_stored != Decimal(match[0]):
        return text
    return f"{nearest}{text[match.end() :]}"
