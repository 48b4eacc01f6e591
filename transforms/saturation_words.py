"""What a saturation's heading says beyond its unit: of which phase it is, and of which volume."""

import re

_BULK = (
    r"b\.?v\.?[wo]?|v_?(?:b|t|tot|total|bulk)|v\.t\.?|bulk(?:[ _]?vol(?:ume|\.)?)?|"
    r"(?:rock|total|sample|plug|gross)[ _]vol(?:ume|\.)?|vol(?:umen?|\.)? total|gesamtvolumen|"
    r"(?:от )?объ[её]ма (?:породы|образца)"
)
_PORE = r"p\.?v\.?|vp|pore[ _]?(?:vol(?:ume|\.)?|space)|vol(?:umen?|\.)? poroso|(?:от )?объ[её]ма пор(?!о)"
_PHASE = r"(?:hg|mercury|oil|gas|air|non[ _-]?wetting)(?:[ _]phase)?"


def _word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?i)(?<![a-z])(?:{pattern})(?![a-z])")


_OF_BULK, _OF_PORES = _word(_BULK), _word(_PORE)
_VOLUME = _word(rf"(?:(?:of(?: the)?|del?|d[ou])[ _])?(?:{_BULK}|{_PORE})")
_NON_WETTING = _word(rf"s_?(?:hg|nw)|{_PHASE}[ _]?sat(?:n|urations?)?|saturation of {_PHASE}|^s_?[og](?=$| *[(\[;,%])")
_WETTING = _word(r"sw|water|brine|1(?:00)? ?- ?\w+|equivalent")


def is_of_bulk(words: str) -> bool:
    return bool(_OF_BULK.search(words))


def is_of_pores(words: str) -> bool:
    return bool(_OF_PORES.search(words))


def is_non_wetting(words: str) -> bool:
    return bool(_NON_WETTING.search(words)) and not _WETTING.search(words)


def plain_unit(unit: str) -> str:
    """'% of bulk volume' gives '%'."""
    return _VOLUME.sub("", unit).strip(" ,_") if _VOLUME.search(unit) else unit
