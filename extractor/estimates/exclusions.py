"""Numbers that by definition are no estimates, whatever cue is near. These need no training."""

import re

from extractor.estimates.cues import Cue
from extractor.estimates.quantity import Quantity

_CHANGED_BY = (
    r"(?<!followed)(?<!given)(?<!terized)(?<!terised)(?<!estimated)(?<!approximated)"
    r" by(?: an estimated| an? (?:average|mean|median) of)?"
)
_CHANGE_OF = (
    r"(?:increase|decrease|reduction)s?(?: on average| of)?|factors? (?:of|between)"
    r"|difference(?: of|[:,=]| =)"
    r"|plus|minus"
    r"|\b(?:increased|decreased|rose|fell|dropped|declined|avoided|averted|prevented)"
    r"|(?:increase|decrease|reduction)s? in (?:[a-z-]{2,14} ){1,3}of"
)
_WINDOW = (
    r"\b(?:(?<!doubled )(?<!double )(?<!doubles )(?<!range )(?<!ranges )(?<!lies )(?<!fell )"
    r"(?<!reported )within|first|(?<!to )(?<!can )(?<!may )last|next|past)"
)
_SPREAD = r"\b(?:sd|standard deviation|variance)(?:(?: of| was| is)?(?: \S{1,3}){0,2} ?=| to)?"
_DIFFERENCE_BEFORE = re.compile(
    rf"(?:{_CHANGED_BY}|{_CHANGE_OF}|{_WINDOW}|{_SPREAD}) (?:about |approximately |around |nearly |only |~)?$"
)
# Each match of the slow `_DIFFERENCE_BEFORE` or `_OF_DISTRIBUTION` holds one of these.
_MAY_BE_EXCLUDED = re.compile(
    "by |creas|reduction|factor|differ|plus|minus|rose|fell|drop|declin|avoid|avert|prevent|within|first|last"
    "|next|past|sd|deviation|variance|log|shape|scale"
)
_DIFFERENCE_AFTER = re.compile(
    r" (?:shorter|longer|older|younger|higher|lower|earlier|greater|less|more)\b(?! than (?:that|\d))"
    r"| (?:relative |absolute |mortality (?:rate )?)?(?:increase|decrease|reductions?|loss|drop|rise)\b"
    r"| ?,? (?:upper|lower) (?:bound|limit) of| at most| as infectious| as the cutoff| sd\b(?! ?[=:\d])"
    r"| (?:lower|upper) bound|(?: [a-z]{2,9})? could have been (?:avoided|averted|prevented)"
    r"| for (?:every|each) \d| per (?!cent|case|infect|person|patient)| of (?:the )?varia(?:nce|tion)"
    r"| (?:women|men|(?:fe)?males?)\)"
)
_TAIL = re.compile(
    r"\b(?:(?:percentile|quantile)s?|maximum|minimum|longest|shortest)(?: [a-z(),-]{1,14}){0,7}? "
    r"(?:(?:was|is|of|at|be|were|=) |\()$"
)
_BOUND_OF = re.compile(
    r"(?:(?:lower|upper) (?:bound|limit)s?(?: (?:for|on|of|in)(?: [a-z-]{2,12}){1,3})? (?:of|is|was)"
    r"|\d% (?:of (?:[a-z]{2,16} ){1,3})?(?:last|stay)ing(?: between)?) $"
)
_COUNTS_THINGS = re.compile(
    r" (?!days|was|is|as|has|times|vs|versus|cases per)(?:[a-z-]{3,14} )??[a-z]{3,16}s\b"
)
_CENTRE = re.compile(r"likelihood|mean|median|average|rang|reproduc")
_ARITHMETIC_AFTER = re.compile(r" ?[*×/^+] ?(?!or-)[\w(]| - [\d.]{1,8}[a-z]")
_ARITHMETIC_BEFORE = re.compile(r"[\w)] ?[*×/^+] ?$|[ (=]-$")
_LEADS_TO_INTEGER = re.compile(
    r"(?:[=~:(,$]|\b(?:of|was|is|be|were|are|to|from|at|as|and|or|vs\.?|versus|about|around|approximately"
    r"|near|nearly|roughly|only|mean|median|value|reach(?:ed|es)?|equals?|between)) ?$"
)
_MARK_BEFORE = re.compile(
    r"(?:[a-z)]{2}\.|\d\. |[%)\]]|\.\d{1,4}|days) ?(?:\d\d?, ?){0,9}$|(?:[a-z]|-19) (?:\d\d?,){1,9}$"
)
_MARK_GLUED = re.compile(r"(?:[a-z]{2}|\.\d{1,3}),$")
_STATISTIC_OF = re.compile(
    r"(?:(?:odds|hazards?|risk) ratios?|under the (?:[a-z]{3,14} ){0,3}curves?|correlation coefficients?"
    r"|\b(?:auc|auroc|hr|weighted or)) (?:\([a-z]{2,5}\) )?(?:of|for|between) "
    r"(?:(?!was |were |is )[a-z][a-z0-9,-]{0,14} |\d\d?-day ){0,10}$"
)
_OTHER_SYMBOL = re.compile(
    r"(?:[,;]|\band|\bwith) (?!r|mean|median)[^\W\d]{1,4}(?:[ _]?[^\W_]{1,3})? ?[=≈] ?$"
)
_SIGN_OR_HETEROGENEITY = re.compile(r"\b[ir] ?[²2] ?[=:] ?$|\(\+ ?$")
_PER_CASE = re.compile(r"fatality|[ci]fr")
_EQUATION = re.compile(r"(?:system|equation|formula|model|eqs?\.?|using|by|in|from|\)-) ?\($")
_OF_DISTRIBUTION = re.compile(
    r"(?:mean ?log|sd ?log|log[ -]?(?:mean|sd)|shape|scale)(?: parameters?)?(?: [^\W\d])?"
    r"(?: of| was| is| ?[=:])? ?$"
)
_FOLLOW_UP = re.compile(
    r"(?:in-? ?hospital |all-cause |cumulative )?"
    r"(?:mortality|follow|window|moving|lag|rolling|quarantine|isolation|observation|monitoring)"
)
_OTHER_SENSE = re.compile(
    r"\b(?:(?:within|in|intra)[ -]?host (?:basic |viral )?|(?:non|co|pre)[ -]?|"
    r"(?:extrinsic|pre-?symptomatic|max(?:imum|imal)|minimum|longest|shortest|infant|child|yearly|annual"
    r"|excess|natural|background|standardi[sz]ed|per capita|(?<!overall )population|relative|prolonged"
    r"|(?:upper|lower) (?:limit|bound) (?:of|on|for)(?: the)?) )$"
)


def is_excluded(text: str, quantity: Quantity) -> bool:
    """A difference, a tail, a term of a formula, a follow-up time, or a number that is a citation mark."""
    start, end = quantity.start, quantity.end
    if not quantity.unit:
        if _ARITHMETIC_AFTER.match(text, end) or _ARITHMETIC_BEFORE.search(text, max(0, start - 3), start):
            return True
        if not quantity.whole and text.startswith(" deaths", end):
            return True  # per so many people
        plain = quantity.whole and quantity.sd is None and (quantity.value is None or quantity.lower is None)
        if plain and _MARK_BEFORE.search(text, max(0, start - 20), start):
            return True
        if plain and _MARK_GLUED.search(text, max(0, start - 5), start):
            return True
        if quantity.is_bare_integer and quantity.form == "words" and _COUNTS_THINGS.match(text, end):
            return True
        if quantity.is_bare_integer and not leads_to_integer(text, quantity):
            return True
    elif quantity.unit == "%" and _SIGN_OR_HETEROGENEITY.search(text, max(0, start - 7), start):
        return True
    elif quantity.form == "rate" and not _PER_CASE.search(text):
        return True  # deaths per head of population
    if not quantity.unit and _EQUATION.search(text, max(0, start - 14), start) and text[end : end + 1] == ")":
        return True
    threshold = quantity.value == 1 and not quantity.unit and quantity.lower is None
    if threshold and text.endswith(("=", "= ", "close to ", "threshold of ", "around "), 0, start):
        return True
    if quantity.form == "adjective" and _FOLLOW_UP.match(text, end + 1):
        return True
    if is_difference(text, quantity):
        return True
    before = text[max(0, start - 70) : start]
    ending = before[-45:]
    if _MAY_BE_EXCLUDED.search(ending) and (
        _DIFFERENCE_BEFORE.search(ending) or _OF_DISTRIBUTION.search(ending[-25:])
    ):
        return True
    if ("bound" in before or "limit" in before or "ing " in ending) and _BOUND_OF.search(before):
        return True
    tail = _TAIL.search(before) if "m" in before or "est" in before or "tile" in before else None
    return tail is not None and not _CENTRE.search(before, tail.start())


def belongs_to_symbol(text: str, quantity: Quantity) -> bool:
    """Whether the number is set equal to a symbol that opens an item of a list, as k in "R0 = 3, k = 0.5"."""
    return not quantity.unit and bool(_OTHER_SYMBOL.search(text, max(0, quantity.start - 20), quantity.start))


def is_under_a_statistic(text: str, cue: Cue) -> bool:
    """In "the hazard ratio for 30-day mortality was 0.8", the name only says what the statistic is of."""
    return bool(_STATISTIC_OF.search(text, max(0, cue.start - 130), cue.start))


def leads_to_integer(text: str, quantity: Quantity) -> bool:
    """Without such words before it, a bare integer is a count, a citation mark or a line number."""
    return bool(_LEADS_TO_INTEGER.search(text, max(0, quantity.start - 15), quantity.start))


def is_difference(text: str, quantity: Quantity) -> bool:
    """By the words that follow it, as in "20% higher"."""
    return bool(_DIFFERENCE_AFTER.match(text, quantity.end))


def has_other_sense(text: str, cue: Cue) -> bool:
    """Such as "infant mortality", "extrinsic incubation period" or "non-severe"."""
    if text.endswith(("remain ", "remained ", "remains ", "remaining ", "still "), 0, cue.start):
        return text.startswith("hospitali", cue.start)  # Those not yet discharged.
    if cue.parameter.unit == "fraction":
        if cue.named and text.endswith(("male ", "sex ", "positive "), 0, cue.start):
            # "The male ratio of severe cases", but not "male mortality".
            return text.startswith(("ratio", "rate", "proportion"), cue.start)
        if text.endswith("during ", 0, cue.start) and text.startswith("hospitali", cue.start):
            return True
    if text.startswith(" resection", cue.end):
        return True  # In surgery, R0 is a clear margin.
    if cue.parameter.unit == "none" and text.endswith("maximum ", 0, cue.start):
        return False  # The peak of a reproduction number is still one of its values.
    return bool(_OTHER_SENSE.search(text, max(0, cue.start - 24), cue.start))
