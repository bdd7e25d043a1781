"""Whether the reason that somebody typed says that the receiver failed."""

import re
from functools import lru_cache

_BROKE = re.compile(
    r"fail|fault|\bdead\b|\bdied\b|broke|defect|defekt|malfunction|damage|destroy|burn|lightning|\brma\b|repair"
    r"|not (working|responding)|won.?t (boot|start)|stopped working|\bpanne\b|відмов|несправ|отказ|неисправ|злама|слома"
)
_DID_NOT = re.compile(
    r"\b(no|not|non|without|never)[ -](an? )?(fail|fault|defect|damage|broke)|precaution|prevent|false alarm"
)
_UNSURE = re.compile(r"\?|\b(suspect|possib|maybe|perhaps)")
_ANOTHER_PART = re.compile(
    r"antenn|cable|modem|router|\blink\b|\bcomms?\b|communicat|network|internet|batter|solar|\bups\b|mains"
    r"|\bpower\b(?! (supply|board|module))|антен|кабел|модем|живлення|питани"
)
_PLANNED = re.compile(
    r"upgrad|update|firmware|moved?\b|relocat|transfer|redeploy|clos(ed|ure)|decommission|retire|obsolete|planned"
    r"|scheduled|maintenance|calibrat|campaign|temporar|\bloan|\btest|stolen|theft|moderni|restart|reboot|\bblind\b"
    r"|модерн|планов|перенес|переміщ|прошив|оновлен|обновлен"
)


@lru_cache(maxsize=4096)
def means_failure(reason: str) -> bool | None:
    """Whether the words tell of a receiver failure. None for "replaced" or "failed after the upgrade"."""
    text = reason.casefold()
    if _DID_NOT.search(text):
        return False
    broke, planned, other_part = (bool(words.search(text)) for words in (_BROKE, _PLANNED, _ANOTHER_PART))
    if _UNSURE.search(text) or (broke and (planned or (other_part and re.search("receiver|lightning", text)))):
        return None
    return False if planned or other_part else broke or None
