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
    "Methods": r"method|model|parameter|assum|simulat|scenario|material|statistic|calibrat|sensitivity|data"
    r"|design",
}
_CITATION = re.compile(
    r"\[ ?\d{1,3}(?:[ ,;-]{1,3}\d{1,3}){0,20} ?\]|\( ?\d\d?(?:[ ,-]{1,2}\d\d?){0,9} ?\)|et\.? al\b"
    r"|(?:19|20)\d\d[a-z]?[);]"
)
_BARE_CITATION = re.compile(r"(?:^|[a-z)%])\.? ?\d\d?(?:[,-] ?\d\d?){0,9} ?\.?$|[a-z]{3}[.,]\d\d?\b")
_MARK = re.compile(r"[a-z )]{0,20} \d\d?(?:[,-] ?\d\d?){0,5} [,;.]")
_SIGNS = {
    "assumed": "assume assumed assumes assuming assumption assumptions set fix fixed chose chosen choose "
    "adopt "
    "adopted suppose supposed supposing taken drawn prior priors accepted presumed hypothetical "
    "hypothesized held constant imaginary plausible default",
    "scenario": "scenario scenarios if would simulate simulated simulation simulations baseline "
    "sensitivity when "
    "given example",
    "others": "previous previously recent recently earlier published reported reports report according "
    "literature "
    "cdc known believed thought studies researchers research suggested initially been consensus evidence "
    "official",
    "author": "al ref refs colleagues they their authors another",
    "first person": "we our us ours",
    "input": "using used uses under relying based characterised characterized modelled modeled calibrate "
    "calibrated parameterised parameterized consider considered considering distribution distributed",
    "result": "results resulted resulting yield yields yielded yielding gives obtain obtained calculated "
    "computed "
    "fit fits fitted fitting corresponds corresponding implies implying found",
    "world": "world worldwide global globally countries national current currently epidemics outbreaks",
    "hedge": "about around approximately typically usually generally can may most",
    "exhibit": "fig figs figure figures table tables",
    "likeness": "similar consistent compared comparable line agreement than close exceeds",
    "test": "p vs versus significantly",
}
_SIGN_OF = {word: sign for sign, words in _SIGNS.items() for word in words.split()}
_FINDING = (
    "estimat", "find", "found", "obtain", "observ", "calculat", "comput", "infer", "deriv", "show", "get",
    "identif", "report", "result", "analys", "data", "cohort", "study", "patient", "sample", "series",
)  # fmt: skip
_CHOOSING = (
    "use",
    "take",
    "took",
    "consider",
    "model",
    "var",
    "appl",
    "explor",
    "select",
    "simulat",
    "examin",
)
_REASONS = {
    "we found": "the authors speak of their own result",
    "assumed": "worded as an assumption",
    "others": "attributed to other work",
    "author": "attributed to other authors",
}
_OWN_WORK = re.compile(r"[Ww]e |[Oo]ur |[Tt]his (?:study|paper|work)|ETHOD|ethods|ESULT|esults|[Hh]ere\b")
_SHORTEST_ABSTRACT = 400
_DETERMINERS = frozenset(("a", "an", "one", "another", "the", "this", "our", "we"))
_FILLERS = frozenset(("mean", "median", "average", "overall", "(", "[ref]"))
_KINDS_OF_PAPER = (
    "model", "simulat", "estimat", "clinical", "patients", "characteristics", "review", "meta-analysis",
    "strateg", "impact", "forecast", "predict", "cohort", "retrospective", "transmission", "protein", "cell",
    "vaccin",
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


def origin_features(candidate: Candidate, other_disease: bool) -> list[str]:
    reading, quantity, at = candidate.reading, candidate.quantity, candidate.position
    words, text = reading.words, reading.text
    section, family, unit = section_of(reading.sentence), candidate.cue.family, candidate.cue.parameter.unit
    is_round = quantity.size % 0.5 == 0
    if reading.surroundings is None:
        reading.surroundings = _surroundings(reading.document, reading.index)
        reading.surroundings += [f"has {word}" for word in dict.fromkeys(words) if word[0] != "@"]
    features = [
        "bias",
        f"in {section}",
        f"{family}|",
        f"{unit} {shape_of(quantity)}",
        f"{unit} in {section}",
        f"interval={quantity.interval}",
        f"statistic={candidate.statistic}",
        f"other disease={other_disease}",
        f"form={quantity.form}",
        f"{unit} decimals={min(len(f'{quantity.size:g}'.partition('.')[2]), 2)}",
        f"round={is_round} {unit} bounded={quantity.lower is not None}",
        f"opens with {words[0]}",
        f"after {' '.join(words[max(0, at - 2) : at])}",
        *reading.surroundings,
    ]
    features += [f"left {word}" for word in dict.fromkeys(words[max(0, at - 7) : at])]
    features += [f"right {word}" for word in dict.fromkeys(words[at + 1 : at + 5])]
    tense = next((word for word in words[at::-1] if word in ("was", "were", "is", "are", "has", "had")), "")
    features.append(f"tense={tense in ('was', 'were', 'had')}" if tense else "no verb")
    if reading.sentence.part == "body":  # Values that every paper quotes are rarely its own.
        features.append(f"{family}| value={quantity.size * quantity.scale:.3g}")
    if candidate.source == "sentence":
        cue_at = next(
            at
            for cue, at in zip(reading.cues, reading.cue_at, strict=True)
            if cue.start == candidate.cue.start
        )
        leading = [word for word in words[max(0, cue_at - 4) : cue_at] if word not in _FILLERS]
        features.append(f"cue led by {leading[-1] if leading else '^'}, round={is_round}")
    if candidate.wording and candidate.wording[:8] in reading.document.title.lower():
        features.append("title names the parameter")

    citation = _citation(text, quantity.start, quantity.end)
    features += (f"citation {citation}", f"citation={bool(citation)} in {section}")
    signs = _signs(words, at, bool(citation))
    worked_out = any(sign.startswith(("sign we found", "sign result")) for sign in signs) or "estimat" in text
    features += (
        f"{unit} worked out={worked_out} round={is_round} bounded={quantity.lower is not None}",
        f"{signs[-2]} bounded={quantity.lower is not None or quantity.numerator is not None}",
        f"{signs[-2]} {signs[-1]}",
        f"{signs[-1]} in {section}",
    )
    return features + _echo_in_abstract(candidate) + signs


def _echo_in_abstract(candidate: Candidate) -> list[str]:
    """A paper's own results are mostly of parameters that its abstract speaks of."""
    reading = candidate.reading
    abstract = reading.document.abstract
    if reading.sentence.part == "abstract" or len(abstract) < _SHORTEST_ABSTRACT:
        return []
    parameter = candidate.cue.parameter
    triggers = (wording.trigger for wording in parameter.cues + parameter.hints if len(wording.trigger) > 4)
    named = any(trigger in abstract for trigger in (*triggers, *parameter.names))
    number = f"{candidate.quantity.size:g}"
    repeated = "." in number and (number in abstract or number.replace(".", "·") in abstract)
    return [
        f"abstract names it={named}",
        f"abstract names it={named} {parameter.unit}",
        f"abstract repeats={repeated}",
    ]


def origin_reasons(features: list[str], sentence: Sentence) -> list[str]:
    section = section_of(sentence)
    places = {"title": "in the title", "abstract": "in the abstract", "table": "in a table"}
    reasons = [places.get(section, f"in {section}")] if section else []
    if "citation just after" in features or "citation after" in features:
        reasons.append("followed by a citation")
    elif "citation before" in features:
        reasons.append("follows a citation")
    latest = features[-1].removeprefix("latest sign=")
    return [*reasons, _REASONS[latest]] if latest in _REASONS else reasons


def _signs(words: list[str], at: int, cited: bool) -> list[str]:
    """Telling words before and after the value. The last feature is the nearest that attributes it."""
    features, present, latest = [], set(), ""
    for index, word in enumerate(words):
        sign = _SIGN_OF.get(word)
        if sign == "first person" or word in ("this", "present"):
            following = words[index + 1 : index + 3]
            if sign:
                present.add(sign)
                features.append(f"sign {sign} {'before' if index < at else 'after'}")
            if word == "we" and any(verb.startswith(_CHOOSING) for verb in following):
                sign = "assumed"
            elif any(verb.startswith(_FINDING) for verb in following):
                sign = "we found"
            else:
                continue
        if word in ("study", "series", "cohort", "analysis") and _is_anothers(words, index):
            sign = "author"
        if not sign:
            continue
        present.add(sign)
        side = "before" if index < at else "after"
        features.append(f"sign {sign} {side}")
        if -12 < index - at < 6:
            features.append(f"sign {sign} just {side}")
        if index < at and (sign in _REASONS or sign == "likeness"):
            latest = sign
    together = sorted(present.intersection(("first person", "author", "assumed")))
    return [*dict.fromkeys(features), f"signs {' '.join(together)} cited={cited}", f"latest sign={latest}"]


def _is_anothers(words: list[str], at: int) -> bool:
    """Tells "a Chinese study" from "this study"."""
    determiner = next((word for word in words[max(0, at - 4) : at][::-1] if word in _DETERMINERS), "")
    return determiner in ("a", "an", "one", "another")


def _citation(text: str, start: int, end: int) -> str:
    if match := _CITATION.search(text, end):
        return "just after" if match.start() - end < 25 else "after"
    if _BARE_CITATION.search(text[end:][-40:]) or _MARK.match(text, end):
        return "after"
    return "before" if _CITATION.search(text, 0, start) else ""


def _surroundings(document: Document, index: int) -> list[str]:
    """What the title, the heading and the sentences around say."""
    sentences, title = document.sentences, document.title.lower()
    sentence = sentences[index]
    features = [f"title {word}" for word in _KINDS_OF_PAPER if word in title]
    features += [f"heading {word}" for word in split_words(sentence.section[:60].lower(), 0, 60)]
    if len(sentences) < 4 or sentence.part == "table":
        return features
    if sentence.part == "abstract":
        for earlier in sentences[index : max(0, index - 12) : -1]:
            if heading := _ABSTRACT_HEADING.match(earlier.text[:14].lower()):
                features.append(f"abstract under {heading[1]}")
                break
        begun = any(_OWN_WORK.search(earlier.text) for earlier in sentences[1 : min(index + 1, 15)])
        features += (f"abstract opening={index <= 3}", f"abstract own work begun={begun}")
    else:
        features.append(f"fifth={5 * index // len(sentences)} {'headed' if section_of(sentence) else ''}")
    around = sentences[max(0, index - 2) : index] + sentences[index + 1 : index + 2]
    text = " ".join(other.text[:600] for other in around if other.paragraph == sentence.paragraph)
    clues = ("[", "et al", "We ", " we ", " our ", "assum", "Fig", "Table", "reported", "p=", "%)")
    return features + [f"neighbour {clue.strip()}" for clue in clues if clue in text]
