"""Whether a value is the paper's own, cited or assumed: the features, and the reasons shown to a curator."""

import re
from functools import lru_cache

from extractor.document import Document, Sentence
from extractor.estimates.candidate import Candidate, shape_of
from extractor.estimates.reading import split_words

_SECTIONS = {
    "Introduction": r"introduc|background|literature|related work|evidence before|overview",
    "Discussion": r"discuss|limitation|implication|comparison",
    "Conclusions": r"conclu|summary|interpretation|added value",
    "Results": r"result|finding|characteristic|outcome|clinical feature|demograph",
    "Methods": r"method|model|parameter|assum|simulat|scenario|material|statistic|calibrat|sensitivity|data|design",
}
_CITATION = re.compile(
    r"\[ ?\d{1,3}(?:[ ,;-]{1,3}\d{1,3}){0,20} ?\]|\( ?\d\d?(?:[ ,-]{1,2}\d\d?){0,9} ?\)|et\.? al\b"
    r"|[a-z],? \(?(?:19|20)\d\d[a-z]?[);]|\brefs?\b"
)
_BARE_CITATION = re.compile(r"(?:[a-z)%] ?|[a-z)%]\. ?)\d\d?(?:[,-] ?\d\d?){0,9} ?\.?$|[a-z]{3}[.,]\d\d?\b")
_SIGNS = {
    "we found": r"\b(?:we|authors) (?:[a-z]+ )?(?:estimat|f[io]u?nd|obtain|observ|calculat|comput|infer|deriv|show"
    r"|get|identif|report)|\bour (?:[a-z]+ )?(?:estimat|result|finding|analys|data|cohort|stud|patient|sample|series)"
    r"|(?:this|present|current) (?:study|cohort|series|analysis|work|paper)",
    "assumed": r"assum|\b(?:set|fix(?:ed)?|cho(?:se|sen|ose)|adopt(?:ed)?|suppos[a-z]+|taken|drawn|prior)\b"
    r"|\bwe (?:[a-z]+ )?(?:use|take|took|consider|model|var|appl|explor|select|simulat)",
    "scenario": r"scenario|\bif\b|\bwould\b|simulat|baseline|sensitivity|\bwhen r|\bfor (?:an? )?r ?[0_(]|\bgiven\b",
    "others": r"\b(?:previous|recent|other|another|earlier|prior|published|several|some|early|one|a) "
    r"(?:[a-z]+ )?(?:stud(?:y|ies)|reports?|works?|estimates|research|analys[ie]s|papers?)|reported|according to"
    r"|literature|\bthey\b|\btheir (?:stud|estimat|result)|colleagues|\bwho\b(?<=the who)|\bcdc\b|known|believed"
    r"|thought|(?:has|have) been",
    "author": r"et\.? al\b|\brefs?\b|colleagues|\b(?:they|their|authors)\b|\b(?:study|report|work) (?:by|of|from|in)",
    "first person": r"\b(?:we|our|us|i)\b",
    "input": r"\b(?:using|used|uses|with an?|for an?|under|relying|based on|accepted|characteri[sz]ed|model+ed|calibrat"
    r"|parameteri[sz]|consider|distribut)",
    "result": r"\b(?:result(?:s|ed|ing)|yield|gives?\b|obtain|calculat|comput|fit(?:s|ted|ting)?\b|correspond|impl[yi]|found)",
    "world": r"world|global|countries|national|\bas of\b|to date|so far|current|epidemics|outbreaks",
    "hedge": r"\b(?:about|around|approximately|typically|usually|generally|can|may|most)\b",
    "exhibit": r"\b(?:fig(?:ure)?s?|tables?)\b",
    "likeness": r"similar|consistent|compar|in line|agree|than|close to",
    "test": r"\bp ?[=<>]",
}
_SIGN_PATTERNS = {name: re.compile(pattern) for name, pattern in _SIGNS.items()}
_REASONS = {
    "we found": "the authors speak of their own result",
    "assumed": "worded as an assumption",
    "others": "attributed to other work",
}
_FILLERS = frozenset(("mean", "median", "average", "overall", "(", "[ref]"))
_KINDS_OF_PAPER = (
    "model", "simulat", "estimat", "clinical", "patients", "characteristics", "review", "meta-analysis", "strateg",
    "impact", "forecast", "predict", "cohort", "retrospective", "transmission", "protein", "cell", "vaccin",
)  # fmt: skip
_ABSTRACT_HEADING = re.compile(
    r"(background|introduction|objective|aim|method|result|finding|conclusion)s?\b"
)


@lru_cache(maxsize=512)
def _kind_of_heading(heading: str) -> str:
    heading = heading.lower()
    return next((kind for kind, pattern in _SECTIONS.items() if re.search(pattern, heading)), "")


def section_of(sentence: Sentence) -> str:
    return _kind_of_heading(sentence.section) if sentence.part == "body" else sentence.part


def origin_features(candidate: Candidate, document: Document, other_disease: bool) -> list[str]:
    reading, quantity, at = candidate.reading, candidate.quantity, candidate.position
    words, text = reading.words, reading.text
    section, family, shape = section_of(reading.sentence), candidate.cue.family, shape_of(quantity)
    unit = candidate.cue.parameter.unit
    features = [
        "bias",
        f"in {section}",
        f"{family}|",
        f"{unit} {shape}",
        f"{unit} in {section}",
        f"interval={quantity.interval}",
        f"statistic={candidate.statistic}",
        f"other disease={other_disease}",
        f"form={quantity.form}",
        f"{unit} decimals={_decimals(quantity.size)}",
    ]
    features += [f"has {word}" for word in dict.fromkeys(words) if word[0] != "@"]
    features += [f"left {word}" for word in dict.fromkeys(words[max(0, at - 7) : at])]
    features += [f"right {word}" for word in dict.fromkeys(words[at + 1 : at + 5])]
    features.append(f"after {' '.join(words[max(0, at - 2) : at])}")
    tense = next((word for word in words[at::-1] if word in ("was", "were", "is", "are", "has", "had")), "")
    features.append(f"tense={tense in ('was', 'were', 'had')}" if tense else "no verb")

    if reading.sentence.part == "body":  # Values that every paper quotes are rarely its own.
        features.append(f"{family}| value={quantity.size * quantity.scale:.3g}")
    if candidate.source == "sentence":
        cue_at = reading.cue_at[reading.cues.index(candidate.cue)] if reading.cue_at else 0
        leading = [word for word in words[max(0, cue_at - 4) : cue_at] if word not in _FILLERS]
        features.append(
            f"cue led by {leading[-1] if leading else '^'} {'whole' if _is_round(quantity.size) else ''}"
        )
    features.append(f"opens with {words[0]}")
    features += [f"heading {word}" for word in split_words(reading.sentence.section.lower(), 0, 60)]
    features += [f"title {word}" for word in _KINDS_OF_PAPER if word in document.title.lower()]
    features += [f"title {word} {unit}" for word in _KINDS_OF_PAPER if word in document.title.lower()]
    if candidate.wording and candidate.wording[:8] in document.title.lower():
        features.append("title names the parameter")
    features.append(f"round={_is_round(quantity.size)} {unit} bounded={quantity.lower is not None}")

    before, after = text[: quantity.start], text[quantity.end :]
    latest = ("", -1)
    for name, pattern in _SIGN_PATTERNS.items():
        if matches := list(pattern.finditer(before)):
            features.append(f"sign {name} before")
            if len(before) - matches[-1].end() < 60:
                features.append(f"sign {name} just before")
            if name in _REASONS or name == "likeness":
                latest = max(latest, (name, matches[-1].start()), key=lambda sign: sign[1])
        if match := pattern.search(after):
            features.append(f"sign {name} {'just ' if match.start() < 30 else ''}after")
    features.append(f"latest sign={latest[0]}")
    citation = _citation(before, after)
    features += (f"citation {citation}", f"citation={bool(citation)} in {section}")
    if _CITATION.search(before):
        features.append("citation earlier too")
    signs = {name for name in ("first person", "author", "assumed") if _SIGN_PATTERNS[name].search(text)}
    features.append(f"sign together: {sorted(signs)} cited={bool(citation)}")
    features += _neighbourhood(document, reading.index)
    return features


def origin_reasons(features: list[str], sentence: Sentence) -> list[str]:
    section = section_of(sentence)
    places = {"title": "in the title", "abstract": "in the abstract", "table": "in a table"}
    reasons = [places.get(section, f"in {section}")] if section else []
    if "citation just after" in features or "citation after" in features:
        reasons.append("followed by a citation")
    elif "citation before" in features:
        reasons.append("follows a citation")
    return reasons + [reason for sign, reason in _REASONS.items() if f"latest sign={sign}" in features]


def _is_round(number: float) -> bool:
    return number % 0.5 == 0


def _decimals(number: float) -> int:
    return min(len(f"{number:g}".partition(".")[2]), 2)


def _citation(before: str, after: str) -> str:
    if match := _CITATION.search(after):
        return "just after" if match.start() < 25 else "after"
    if _BARE_CITATION.search(before[-1:] + "x" + after):
        return "after"
    return "before" if _CITATION.search(before) else ""


def _neighbourhood(document: Document, index: int) -> list[str]:
    """What the sentences around say. A lone sentence has none of these features."""
    sentences = document.sentences
    sentence = sentences[index]
    if len(sentences) < 4 or sentence.part == "table":
        return []
    features = []
    if sentence.part == "abstract":
        for earlier in sentences[index : max(0, index - 12) : -1]:
            if heading := _ABSTRACT_HEADING.match(earlier.text[:14].lower()):
                features.append(f"abstract under {heading[1]}")
                break
        features.append(f"abstract opening={index <= 3}")
    else:
        features.append(f"fifth={5 * index // len(sentences)} {'headed' if section_of(sentence) else ''}")
    for neighbour in sentences[max(0, index - 2) : index] + sentences[index + 1 : index + 2]:
        if neighbour.paragraph == sentence.paragraph:
            text = neighbour.text[:600].lower()
            if _CITATION.search(text):
                features.append("neighbour cites")
            features += [
                f"neighbour {n}" for n in ("we found", "assumed", "exhibit") if _SIGN_PATTERNS[n].search(text)
            ]
    return list(dict.fromkeys(features))
