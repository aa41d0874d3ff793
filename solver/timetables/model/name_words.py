"""The words of a name, and the ways in which they are abbreviated."""

import re
import unicodedata

_WITHOUT_DECOMPOSITION = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "\u0131": "i", "þ": "th"})
_ACCENTS = re.compile("[\u0300-\u036f]")

# Each entry is a word's shortest form, then its usual long one, then any others.
_ABBREVIATIONS = """
    st street saint sankt sint; ste sainte; str strasse; av avenue ave avenida avda avinguda; sq square; rd road;
    blvd boulevard bl bd blv; dr drive doctor; ln lane; pl place platz plaza plz; ct court; ter terrace terr;
    pkwy parkway pky; hwy highway; tpke turnpike; expy expressway expwy; cir circle; cres crescent; pk park;
    ctr center centre cntr; jct junction jn jcn; hts heights; mt mount; ft fort; pt point; bch beach; gdns gardens;
    stn station sta; intl international; arpt airport; univ university; hosp hospital; term terminal;
    n north; s south; e east; w west; hbf hauptbahnhof hb; bf bahnhof bhf; gl gleis; pza piazza; gral general
"""
_FILLER_WORDS = "am an der im in bei ob auf of the at on and de del la le du des sur da do"
_ORDINAL_WORDS = """
    first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth
    fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth
"""

_SPELLINGS = [entry.split() for entry in _ABBREVIATIONS.split(";")]
_SHORT = {spelling: entry[0] for entry in _SPELLINGS for spelling in entry}
_LONG = {entry[0]: entry[1] for entry in _SPELLINGS}
_INITIALS = {"ny": ["new", "york"], "nyc": ["new", "york"]}
_ENDINGS = {"strasse": "str", "bahnhof": "bf"}  # German joins them to the word before
_FILLERS = frozenset(_FILLER_WORDS.split())
_TENS = {"twenty": 20, "thirty": 30, "forty": 40, "fifty": 50, "sixty": 60, "seventy": 70, "eighty": 80, "ninety": 90}
_ORDINALS = {word: number for number, word in enumerate(_ORDINAL_WORDS.split(), 1)}
_ORDINALS |= {f"{word[:-1]}ieth": number for word, number in _TENS.items()}
_NUMBERED = re.compile(r"(\d+)(?:st?|nd?|rd?|th?|er|eme)")  # also while its last letter is still to be typed
_PART_OF_A_STATION = re.compile(
    r"\([^()]*\)|\b(?:gl|gleis|platform|track|bay|voie|quai)\b[. ]*\w{1,2}\b.*", re.IGNORECASE
)


def fold(name: str) -> str:
    """Without case, accents or extra spaces."""
    plain = _ACCENTS.sub("", unicodedata.normalize("NFKD", name.casefold()))
    return " ".join(plain.casefold().translate(_WITHOUT_DECOMPOSITION).split())


def words_of(name: str) -> list[str]:
    letters = (c if unicodedata.category(c)[0] in "LNM" else " " for c in fold(name).replace("'", ""))
    return [part for word in "".join(letters).split() for part in _INITIALS.get(word, [word])]


def shortened(words: list[str]) -> list[str]:
    """The form that all spellings share: "Forty Second Street" and "42nd St" both give "42", "st"."""
    short: list[str] = []
    for word in without_fillers(words):
        if short and short[-1] in _TENS and _ORDINALS.get(word, 10) < 10:
            short[-1] = str(_TENS[short[-1]] + _ORDINALS[word])
        else:
            short.append(short_form(word))
    return short


def core_words(name: str) -> frozenset[str]:
    """Without what only names a part of the station, such as "(tief)" or "Gl. 5-10"."""
    words = words_of(_PART_OF_A_STATION.sub(" ", name)) or words_of(name) or [name]
    return frozenset(shortened(words))


def spelled_out(short_words: list[str]) -> list[str]:
    """With the abbreviations in full, so that a long word matches while it is being typed."""
    words = [_long_form(word) for word in short_words]
    return ["saint", *words[1:]] if short_words[:1] == ["st"] else words


def without_fillers(words: list[str]) -> list[str]:
    """Without such words as the "am" of "Frankfurt am Main", unless it has no others."""
    return [word for word in words if word not in _FILLERS] or words


def short_form(word: str) -> str:
    if word in _SHORT:
        return _SHORT[word]
    if word in _ORDINALS:
        return str(_ORDINALS[word])
    if numbered := _NUMBERED.fullmatch(word):
        return numbered[1]
    for long, short in _ENDINGS.items():
        if word.endswith(long):
            return word.removesuffix(long) + short
    return word


def is_generic(word: str) -> bool:
    """Whether it says too little to find a station by, as "street" does."""
    return word in _SHORT or word in _FILLERS or (len(word) < 3 and word.isascii() and word.isalpha())


def _long_form(word: str) -> str:
    if word in _LONG:
        return _LONG[word]
    for long, short in _ENDINGS.items():
        if word.endswith(short):
            return word.removesuffix(short) + long
    return word
