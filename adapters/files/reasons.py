"""Whether words that somebody typed say that a receiver failed. Only whole words count, and doubt gives None."""

import re
from enum import Enum
from functools import lru_cache


class Meaning(Enum):
    FAILURE = "failure"
    DOUBT = "doubt"  # something was wrong, perhaps with the receiver
    REMOVAL = "removal"  # why a sound receiver was taken away
    OTHER = "other"  # work on the station, or the failure of something else
    NOTHING = "nothing"


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b")


_NOT = r"(?:not|never|no longer|cannot|\w+n't|wont|cant|doesnt|didnt)"
_MAKERS = "leica|trimble|septentrio|novatel|topcon|javad|ashtech|manufacturer|maker|vendor|supplier|factory|dealer"
# Any other word before "fault" names a line in the ground.
_OF_A_FAULT = r"(?:an?|hardware|receiver|rx|unit|board|port|power|supply|memory|internal|electrical|antenna|this|its)\b"
# Phrases that mean something other than their words do, each with the word that stands for it.
_PHRASES = {
    "": r"fail[- ]?(?:safe|over)|dead[- ]reckoning|burn[- ]in|fault (?:zone|line|trace|scarp|tolerant)"
    r"|(?:active|geologic\w*) fault|dead (?:sea|valley|river|lake|creek)"
    rf"|(?:on|near|across|along|from|at) (?:the )?(?:(?!{_OF_A_FAULT})\w+ ){{1,2}}fault"
    r"|broken? (?:in|into)|repair(?:s|ed)? (?:of |to )?(?:the )?(?:roof|building|fence|road)",
    "moved": r"(?:moved|relocated|transferred|redeployed|sent) to [^.;,]*? (?:to replace|replacing|in place of)[^.;,]*",
    "precaution": r"(?:to (?:prevent|avoid)|in case of|risk of|against|before (?:it|they)(?: could)?)(?: \w+){1,3}",
    "dead": rf"{_NOT} (?:\w+ )?(?:boot|start|(?:power|turn|switch)(?:ing)? (?:on|up))\w*|no boot|boot ?loop\w*"
    rf"|fail\w* to (?:boot|start|power (?:on|up))|beyond repair|{_NOT} (?:be )?repair(?:able|ed)|[iu][rn]repa\w+",
    "failed": rf"{_NOT} work(?:ing|s)?|not responding|stopped (?:working|responding|functioning)|out of order"
    r"|не (?:працю|работа|вмика|включа)\w+|ви\w+ з ладу|вы\w+ из строя",
    "port": r"(?:antenna|network|ethernet|lan|serial|usb|rf|com|comms?|power) (?:ports?|inputs?|interface|card|socket)",
    "psu": r"(?<!external )(?<!mains )(?<!site )(?<!station )power (?:supply|board|module)"
    r"|(?:internal|backup|cmos) battery",
    "protector": r"(?:lightning|surge) (?:protect\w+|arrest\w+|rods?|conductors?|suppress\w+|diverter)",
    "surge": r"(?:power|voltage) (?:surge|spike)|over-?voltage",
    "unpowered": r"no power",
    "sent": rf"(?:sent|returned|shipped)(?: back)? to (?:the )?(?:{_MAKERS})(?! defaults?| settings)|under warranty",
    "software": r"(?:firm?ware|fw|f/w|software)(?: version)? (?:up(?:grad|dat)\w+|chang\w+)"
    r"|up(?:grad|dat)\w+ (?:of |the )?firm?ware",
}
_REWRITES = [(_words(phrase), word) for word, phrase in _PHRASES.items()]
_RUINED = r"dead|died|brick(?:ed|ing)|destroyed|killed|fried|burn(?:t|ed)|blown|blew|drowned|згорі\w*|сгоре\w*"
_BROKE = (
    rf"{_RUINED}|fail(?:s|ed|ing|ures?)?|fault[sy]?|broken?|breakdown|defect(?:s|ive)?|defekt\w*|malfunction\w*"
    r"|damaged?|lightning|surge|rma|repair(?:s|ed)?|panne|ausfall|ausgefallen|kaputt|blitz(?:schlag|schaden)"
    r"|відмов\w*|несправ\w*|отказ\w*|неисправ\w*|злама\w*|слома\w*|блискав\w*|молни\w*|ремонт\w*"
)
_BETWEEN = r"an?|any|been|be|really|actually|hardware|receiver|signs? of|evidence of|known|visible|due to|because of"
_DENIED = _words(
    rf"(?:{_NOT}|no|non|nor|without|kein\w*|nicht|pas de|не|без)(?:[ -](?:{_BETWEEN}))*[ -](?:{_BROKE})"
    rf"(?: (?:or |by |from )?(?:{_BROKE}))*|(?:{_BROKE})(?:[ -]free|: no(?:ne)?(?=\s*(?:[.,;]|$)))|undamaged"
    r"|(?<![\d.,/-])(?:0|zero) (?:failures|faults)|(?:no|without) (?:problems?|issues?|errors?)"
    rf"|(?:survived|unaffected by|{_NOT} (?:affected|hit|struck) by)(?: an?| the)? (?:{_BROKE})"
)
_CLEARED = _words(
    rf"no (?:fault|defect|problem|failure)s? (?:was |were )?found|nff|false alarm"
    r"|(?:tested|checked|found) (?:ok|fine|good)"
    rf"|(?:{_BROKE}) (?:\w+ )?(?:{_NOT} (?:be )?(?:confirmed|found|reproduc\w+)|ruled out)"
    r"|(?:receiver|rx|unit) (?:is |was |itself )*(?:ok|okay|fine|healthy|unaffected)|still work(?:s|ing)"
)
_UNSURE = re.compile(
    r"\?|\b(?:suspect\w*|possibl[ey]|probabl[ey]|may ?(?:be|have)|might|perhaps|(?:un)?likely|presum\w+"
    r"|unconfirmed|unsure|unclear|seem\w*|if|whether|можливо|возможно)\b"
)
_TROUBLE = _words(
    r"problems?|issues?|trouble|errors?|crash\w*|lock-?ups?|hangs?|hung|fr(?:eez|oz)\w+|unstable|intermittent\w*|lost"
    r"|stopped|bad|poor|corrupt\w*|unresponsive|unpowered|overheat\w*|water|flood\w*|fire|corro\w+|rebooting|reboots"
    r"|sent"
)
_RECEIVER = _words(
    r"rec(?:ei|ie)vers?|rx|rcvr|unit|(?:main|mother)?board|port|psu|keypad|display|memory|flash|oscillator|hardware"
    r"|empfänger|приймач\w*|при[её]мник\w*"
)
_ANOTHER_PART = _words(
    r"antenn\w+|radome|lna|(?:pre)?amplifier|splitter|cables?|cabling|coax|protector|modem|router|radios?|link|comms?"
    r"|communications?|network|internet|vsat|telemetry|batter(?:y|ies)|solar|ups|mains|power|charger|regulator|fuse"
    r"|computer|pc|server|maser|ca?esium|rubidium|external \w+|met\w* sensor|monument|pillar|mast|roof|building"
    r"|air ?condition\w+|антен\w*|кабел\w*|модем\w*|живлення|питани\w*"
)
_REMOVAL = _words(
    r"upgrad\w+|moved?|relocat\w+|transfer\w*|redeploy\w*|clos(?:ed|ure)|decomm?ission\w*|retire\w*|obsolete|planned"
    r"|scheduled|calibrat\w+|campaign|loan\w*|stolen|theft|moderni\w+|precaution\w*|prevent\w*"
    r"|to (?:the )?stor(?:e|age)"
    r"|end of (?:project|lease|contract)|модерн\w*|планов\w*|перенес\w*|переміщ\w*"
)
_WORK = _words(
    r"software|updat\w+|firmware|maintenance|temporar\w+|test\w*|restart\w*|reboot(?:ed)?|reset|blind|factory defaults?"
    r"|прошив\w*|оновлен\w*|обновлен\w*"
)
# What can fail without being a thing.
_AN_ACT = _words(r"software|firmware|up(?:grad|dat)\w+|tests?|downloads?|uploads?|transfer|log-?in|ftp|attempt\w*")
_CLAUSE_END = re.compile(
    r"[.;:,()]|\s-\s|\b(?:but|due to|because|after|following|by|when|since|until|so|then)\b"
    r"|(?:(?<=ed)|(?<=dead)|(?<=failure)) and\b"
)
_BROKE_WORD, _RUINED_WORD, _NEGATION = _words(_BROKE), _words(_RUINED), _words(rf"{_NOT}|no")


def means_failure(reason: str) -> bool | None:
    """Whether the reason for a removal is a receiver failure. None for "replaced" or "failed after the upgrade"."""
    return {Meaning.FAILURE: True, Meaning.REMOVAL: False, Meaning.OTHER: False}.get(meaning_of(reason))


def means_failure_in_a_log(reason: str) -> bool | None:
    """As `means_failure`, but a failure log counts what is in doubt, so there "no power" is the site's trouble."""
    text = reason.casefold()
    of_the_site = _ANOTHER_PART.search(text) and not (_RECEIVER.search(text) or _BROKE_WORD.search(text))
    verdict = means_failure(reason)
    return False if verdict is None and of_the_site else verdict


@lru_cache(maxsize=4096)
def meaning_of(words: str) -> Meaning:
    text = " ".join(words[:2000].casefold().replace("’", "'").replace("_", " ").split())
    for phrase, word in _REWRITES:
        text = phrase.sub(word, text)
    text, cleared = _CLEARED.subn(",", text)
    text, denied = _DENIED.subn(",", text)
    clauses = _CLAUSE_END.split(text)
    broken = {_blame(clause, text) for clause in clauses if _BROKE_WORD.search(clause)}
    if broken - {Meaning.OTHER}:
        if cleared:
            return Meaning.DOUBT if _RUINED_WORD.search(text) else Meaning.REMOVAL
        return Meaning.FAILURE if Meaning.FAILURE in broken and not _UNSURE.search(text) else Meaning.DOUBT
    if cleared:
        return Meaning.REMOVAL
    if _UNSURE.search(text) or any(map(_hints_at_trouble, clauses)):
        return _sent_away(text)
    if _REMOVAL.search(text):
        return Meaning.REMOVAL
    return Meaning.OTHER if denied or _WORK.search(text) or _ANOTHER_PART.search(text) else Meaning.NOTHING


def _blame(clause: str, text: str) -> Meaning:
    """Return what a clause in which something broke says of the receiver."""
    receiver, other, ruined = (bool(words.search(clause)) for words in (_RECEIVER, _ANOTHER_PART, _RUINED_WORD))
    if other:
        return Meaning.DOUBT if receiver else Meaning.OTHER
    if _AN_ACT.search(clause) and not ruined:
        return Meaning.DOUBT
    if receiver:
        return Meaning.FAILURE
    # It does not say what broke, so the rest must offer nothing else.
    rival = _ANOTHER_PART.search(text) or (_AN_ACT.search(text) and not ruined)
    return Meaning.DOUBT if rival else Meaning.FAILURE


def _hints_at_trouble(clause: str) -> bool:
    of_another_part = _ANOTHER_PART.search(clause) and not _RECEIVER.search(clause)
    return not of_another_part and bool(_TROUBLE.search(clause) or _NEGATION.search(clause))


def _sent_away(text: str) -> Meaning:
    """A unit that was in trouble and went to its maker had failed. Either alone leaves doubt."""
    troubles = set(_TROUBLE.findall(text))
    sure = not (_UNSURE.search(text) or _ANOTHER_PART.search(text) or _AN_ACT.search(text))
    if troubles == {"sent"} and _REMOVAL.search(text):
        return Meaning.REMOVAL
    return Meaning.FAILURE if sure and "sent" in troubles and len(troubles) > 1 else Meaning.DOUBT


def speaks_of_breaking(words: str) -> bool:
    """Whether the words use the language of failure at all, as against that of mere trouble."""
    return bool(_BROKE_WORD.search(words.casefold()))
