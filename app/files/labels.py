"""What the words of a file say: which column is which, and in what unit."""

import re
import unicodedata
from typing import Literal, get_args

from app.files.cells import is_number, shown
from app.files.schemas import LengthUnit, Need, Reading, TimeUnit

Role = Literal["x", "time", "depth", "elevation", "height", "surface", "counter", "across"]

SCALE = {"m": 1, "cm": 0.01, "mm": 0.001, "km": 1000, "ft": 0.3048, "in": 0.0254, "fathom": 1.8288}
SCALE |= {"s": 1, "ms": 0.001, "min": 60, "h": 3600, "d": 86400}
LENGTHS: tuple[str, ...] = get_args(LengthUnit)
TIMES: tuple[str, ...] = get_args(TimeUnit)


def _words(text: str) -> list[str]:
    """Lower case, without accents, split at anything but letters and in camelCase."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:500])).lower()
    return re.findall(r"[^\W\d_]+", "".join(char for char in text if not unicodedata.combining(char)))


_METRE = ("metre", "metres", "meter", "meters", "metern", "metros", "metri")
_SPELLINGS = {
    "m": f"m \u043c {' '.join(_METRE)}",
    "cm": "cm \u0441\u043c zentimeter zentimetern " + " ".join(f"centi{word}" for word in _METRE),
    "mm": "mm \u043c\u043c " + " ".join(f"milli{word}" for word in _METRE),
    "km": "km \u043a\u043c " + " ".join(f"kilo{word}" for word in _METRE),
    "ft": "ft feet foot",
    "in": "in inch inches",
    "fathom": "fathom fathoms",
    "s": "s \u0441 sec secs second seconds sek sekunden secondes segundos 秒",
    "ms": "ms msec millisecond milliseconds",
    "min": "min mins minute minutes minuten",
    "h": "h hr hrs hour hours stunden",
    "d": "day days",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
# Words that are units only in brackets or on their own: "depth in m", "depth min".
_ALSO_WORDS = ("in", "h")
# Units that the reader does not convert. A heading with one is asked about, not taken as metres.
_OTHER_UNITS = set(_words("dm µm yd yards nm nmi miles deg volt volts pa kpa dbar"))

# The first role that has a word of the heading wins: "depth below surface" is a depth.
_ROLES: dict[Role, str] = {
    "depth": "depth depths tiefe wassertiefe profondeur profundidad profundidade profondita diepte "
    "waterdiepte dybde djup глубина 水深 深度",
    "time": "t time times timestamp datetime date zeit temps tiempo tempo tijd tid время 時間 时间 時刻",
    "surface": "eta η zeta surface wse ssh wasserspiegel auslenkung 水位",
    "height": "height heights hohe hoehe sohlhohe hauteur altura altezza hoogte высота",
    "elevation": "z zb elevation elev level bed bottom altitude cota cote quota отметка 標高 高程",
    "x": "x distance dist chainage station position pos offset easting abstand entfernung distancia distanza "
    "afstand расстояние 距離 距离",
    "across": "y northing lat latitude lon longitude",
    "counter": "index idx no nr id sample row step unnamed",
}
_VOCABULARY = {role: set(_words(words)) for role, words in _ROLES.items()}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]{1,40})[)\]}]")
_POSITION = re.compile(r"\bx ?= ?([+-]?[0-9]+(?:[.,][0-9]+)?) ?([a-z]*)", re.IGNORECASE)


def role(heading: str) -> Role | None:
    words = set(_words(_BRACKETS.sub(" ", _POSITION.sub(" ", heading))))
    if words & {"x", "distance", "chainage"}:
        return "x"
    if words >= {"water", "level"} and not words & {"below", "bed", "bottom", "depth"}:
        return "surface"
    return next((role for role, known in _VOCABULARY.items() if words & known), None)


def as_unit(cell: str) -> str | None:
    """The unit that a cell holds, if it holds nothing else."""
    return _UNITS.get(cell.strip("()[]{} ").lower())


def measure(cell: str) -> tuple[str, str] | None:
    """The number and the unit of a cell such as `50 cm`."""
    match = re.fullmatch(r"(.{0,40}[0-9]) ?([a-z]{1,6})", cell)
    return (match[1], match[2]) if match and is_number(match[1]) and as_unit(match[2]) else None


def position(heading: str) -> float | None:
    """Metres, from a heading such as `ch4 x=80m`."""
    match = _POSITION.search(heading)
    if not match or (unit := _UNITS.get(match[2].lower() or "m")) not in LENGTHS:
        return None
    return float(match[1].replace(",", ".")) * SCALE[unit or "m"]


def upward(text: list[str]) -> bool | None:
    """Whether the file says that its values are positive up; None if it does not say."""
    joined = " ".join(text).lower()
    found = re.search(
        r"(positive?|negative?|\+ve|-ve)[ =:]{1,3}(?:is |values )?(up|down|above|below)", joined
    )
    return (found[1][0] in "p+") == (found[2] in ("up", "above")) if found else None


def _stated_unit(heading: str) -> str | None:
    """The unit in a heading: a known one, or the heading's own word for one that is not known."""
    heading = _POSITION.sub(" ", heading)
    bracketed = {unit for inside in _BRACKETS.findall(heading) if (unit := _bracketed_unit(inside))}
    if bracketed:
        known = bracketed & SCALE.keys()
        return " or ".join(known or bracketed)
    # Neither a position, as in "G2 30 m", nor m2 is the column's unit.
    bare = re.sub(r"(?<![A-Za-z0-9.])[0-9][0-9.,]* ?c?m\b|\bm[0-9]", " ", _BRACKETS.sub(" ", heading))
    words = _words(bare)
    for i, word in reversed(list(enumerate(words))):
        stands_as_unit = (i > 0 or len(word) > 2) and (word not in _ALSO_WORDS or i == len(words) - 1)
        if stands_as_unit and (word in _UNITS or word in _OTHER_UNITS):
            return _UNITS.get(word, word)
    return None


def _bracketed_unit(inside: str) -> str | None:
    words = _words(inside)
    if re.match(r"0[.,]0*1 |10\^|10-|1/|1e", inside) or (
        re.search(r"/|s-1", inside) and _UNITS.keys() & words
    ):
        return inside  # A scaled unit, or a speed.
    if re.search(r"[0-9]", inside) and not (
        words and inside.lower().startswith(words[0]) and words[0] in _UNITS
    ):
        return None  # A position or a channel.
    if known := [_UNITS[word] for word in words if word in _UNITS and (word != "in" or len(words) == 1)]:
        return known[0]
    return inside if len(inside) <= 3 or _OTHER_UNITS.intersection(words) else None


def _unit_in_prose(prose: list[str], units: tuple[str, ...], of_axis: bool) -> tuple[str | None, str | None]:
    """The unit that the lines above a table declare for a column, and any other that they merely mention."""
    declared, mentioned = set(), None
    for clause in re.split(r"[,;\n]|\band\b|(?<=[)\]])", "\n".join(prose)[:20_000]):
        words = _words(clause)
        subject: Role | None = None
        for i, word in enumerate(words):
            subject = role(word) or subject
            unit = _UNITS.get(word)
            if (
                unit not in units
                or word in _ALSO_WORDS
                or (subject and (subject in ("x", "time")) != of_axis)
            ):
                continue
            introduced = i > 0 and words[i - 1] in ("in", "en", "unit", "units", "einheit")
            if (introduced or re.search(rf"[(\[]{word}[)\]]", clause.lower())) and not re.search(
                rf"[0-9] ?{word}\b", clause.lower()
            ):
                declared.add(unit)
            elif SCALE[unit or "m"] != 1:
                mentioned = unit
    return (declared.pop(), None) if len(declared) == 1 else (None, min(declared, default=mentioned))


def settle_unit(option: str, heading: str, prose: list[str], reading: Reading, needs: list[Need]) -> str:
    """The unit of a column, from its heading or else from the lines above. A doubt is added to `needs`."""
    units = TIMES if option == "time_unit" else LENGTHS
    subject = {"unit": "the values", "x_unit": "x", "time_unit": "time"}[option]
    unit = _stated_unit(heading)
    question = f"The unit in the heading {shown(heading)} is not one that can be converted."
    if unit is None:
        unit, mentioned = _unit_in_prose(prose, units, of_axis=option != "unit")
        question = f"The text mentions {mentioned}, but does not settle the unit of {subject}."
        if unit is None and mentioned is None:
            unit = units[0]
            usual = "seconds" if units is TIMES else "metres"
            reading.assume(
                option, unit, f"the file gives no unit for {subject}, so it is taken to be {usual}"
            )
    if unit in units:
        return unit or units[0]
    if all(need.option != option for need in needs):
        needs.append(Need(option=option, question=question, choices=list(units)))
    return units[0]
