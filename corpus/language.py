"""The language of a text: by its commonest words where they are plain, otherwise by langdetect."""

import re
from collections.abc import Collection
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

# Each list leaves out what the other side also writes: "in", "a", "die", "et", "de", "per", "van".
_ENGLISH = frozenset(
    re.findall(
        r"\w+",
        "the of and to with that from were this which are by have has been we these their between among "
        "during after than not its our or",
    )
)
_FOREIGN = frozenset(
    re.findall(
        r"\w+",
        "le la les des du une est dans pour avec sur par qui que aux sont été chez au der das und ist mit "
        "von den dem eine einer für bei nicht wurde zu auf im el los las del una por para con en se fue como "
        "uma com não dos em da foi ao il della delle che di nel sono gli dei het een zijn voor niet bij och "
        "att är og av på til się jest oraz na nie ve bir ile için yang dan dengan untuk pada và của các",
    )
)
_WORD = re.compile(r"[^\W\d_]+")
_OTHER_SCRIPT = re.compile(r"[\u0400-\u1dff\u3040-\ud7af]")
_ACCENT = re.compile(r"[à-öø-ž]")
_SAMPLE = 1200
_SURE = 0.95


def foreign_language(text: str, wanted: Collection[str]) -> str | None:
    """The text's language code if it is clearly none of those wanted. Doubt counts in the text's favour."""
    sample = text[:_SAMPLE]
    # Capitals are left out of the foreign count: "Los Angeles" and "La Paz" occur in English.
    words = _WORD.findall(sample)
    english = sum(word.lower() in _ENGLISH for word in words)
    foreign = sum(word in _FOREIGN for word in words)
    script = len(_OTHER_SCRIPT.findall(sample)) > len(words) / 2
    if not script and english > 2 * foreign and english >= len(words) / 20:
        return None if "en" in wanted or english < 3 else "en"
    # langdetect calls a list of English terms Romanian or Italian, so it needs other evidence too.
    evidence = foreign + min(len(_ACCENT.findall(sample)) // 2, 5)
    if not script and (evidence <= english or evidence < max(2, len(words) / 25)):
        return None
    guesses = _detect(sample)
    if not guesses or sum(share for code, share in guesses if code in wanted) > 1 - _SURE:
        return None
    return guesses[0][0]


@cache
def language_codes() -> frozenset[str]:
    """The codes that can be told apart, found without loading langdetect."""
    spec = find_spec("langdetect")
    folders = spec.submodule_search_locations or () if spec else ()
    return frozenset(file.name[:2] for folder in folders for file in Path(folder, "profiles").iterdir())


def _detect(text: str) -> list[tuple[str, float]]:
    from langdetect import LangDetectException

    detector = _factory().create()
    detector.append(text)
    try:
        return [(guess.lang[:2], guess.prob) for guess in detector.get_probabilities()]
    except LangDetectException:  # No letters that it knows.
        return []


@cache
def _factory() -> Any:
    from langdetect.detector_factory import PROFILES_DIRECTORY, DetectorFactory

    factory = DetectorFactory()
    # Sorted, because the order of a folder's listing differs between machines and would change the draws.
    factory.load_json_profile(
        [file.read_text("utf-8") for file in sorted(Path(PROFILES_DIRECTORY).iterdir())]
    )
    factory.set_seed(0)
    return factory
