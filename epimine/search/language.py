"""The query language. Whoosh parses the text, and its tree becomes an index expression."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import groupby
from typing import Any, cast

from whoosh import qparser, query
from whoosh.analysis import IDTokenizer
from whoosh.fields import TEXT, Schema
from whoosh.qparser import plugins

from extractor.catalogue import Catalogue
from store.index import FIELDS, AllOf, AnyOf, Expression, Field, Near, Phrase, tokens

_ANYWHERE = "anywhere"
_SHORTEST_PREFIX = 3
_MOST_WORDS = 60
_DEEPEST = 8
_FILLERS = frozenset("a an and are as at by for from how in is of on or the to was were what with".split())
_ISE = re.compile(r"(?<=[a-z]{4}i)[sz](?=(?:e|ed|es|ing|ations?)$)")


@dataclass(slots=True)
class Parsed:
    expression: Expression | None = None
    parameters: list[str] = field(default_factory=list)
    """Those of the catalogue that the text names."""
    synonyms: list[str] = field(default_factory=list)
    """Names that were added to the search."""
    words: list[str] = field(default_factory=list)
    """The wanted words as typed, without those that are negated."""
    notes: list[str] = field(default_factory=list)

    @property
    def phrases(self) -> list[Phrase | Near]:
        """Everything that can make a text match."""
        return list(dict.fromkeys(_phrases(self.expression))) if self.expression else []


def _phrases(expression: Expression) -> Iterator[Phrase | Near]:
    if isinstance(expression, Phrase | Near):
        yield expression
    else:
        for part in expression.options if isinstance(expression, AnyOf) else expression.required:
            yield from _phrases(part)


def parse(text: str, catalogue: Catalogue, complete: Callable[[str], list[str]]) -> Parsed:
    """Any text parses. `complete` lists the library's words that start with a prefix."""
    text = " ".join(re.sub("[“”„]", '"', text).split())
    words = tokens(text)
    if not words:
        return Parsed(notes=["A query needs at least one letter or digit."] if text else [])
    note = "The query is too long or too deeply nested to read as written"
    if len(words) <= _MOST_WORDS:
        translator = _Translator(catalogue, complete)
        try:
            return translator.finish(_parser().parse(text, normalize=False))
        except Exception:  # Whoosh raises all sorts on stray operators.
            note = "The operators in the query could not be read"
    translator = _Translator(catalogue, complete)
    translator.parsed.notes.append(f"{note}, so its first {_MOST_WORDS} words were searched as plain words.")
    return translator.finish(query.And([query.Term(_ANYWHERE, word) for word in words[:_MOST_WORDS]]))


@cache
def _parser() -> Any:
    # Each term stays as typed: FTS5's tokenizer, not Whoosh's, decides what a word is.
    schema = Schema(**{name: TEXT(analyzer=IDTokenizer()) for name in (_ANYWHERE, *FIELDS)})
    chosen = [
        plugins.WhitespacePlugin(),
        plugins.FieldsPlugin(),
        plugins.PhrasePlugin(),
        plugins.GroupPlugin(),
        plugins.OperatorsPlugin(AndNot=None, AndMaybe=None, Require=None),
    ]
    return qparser.QueryParser(_ANYWHERE, schema, plugins=chosen)


class _Translator:
    def __init__(self, catalogue: Catalogue, complete: Callable[[str], list[str]]) -> None:
        self.parsed = Parsed()
        self._complete = complete
        self._catalogue = catalogue
        self._names = {
            _singular(tokens(name)): parameter.id
            for parameter in catalogue.values()
            for name in parameter.names
        }

    def finish(self, tree: Any) -> Parsed:
        self.parsed.expression = self._translate(tree, 0, wanted=True)
        self.parsed.notes = list(dict.fromkeys(self.parsed.notes))
        return self.parsed

    def _translate(self, node: Any, depth: int, wanted: bool) -> Expression | None:
        if depth > _DEEPEST:
            raise RecursionError  # FTS5's parser has a small stack.
        if isinstance(node, query.Or):
            options = [self._translate(child, depth + 1, wanted) for child in _flat(node)]
            return _any([option for option in options if option])
        if isinstance(node, query.Phrase):
            return self._phrase(" ".join(node.words), _field(node), wanted)
        if isinstance(node, query.And | query.Term | query.Not):
            return self._all(_flat(node) if isinstance(node, query.And) else [node], depth, wanted)
        return None

    def _all(self, children: list[Any], depth: int, wanted: bool) -> Expression | None:
        required: list[Expression | None] = []
        excluded: list[Expression | None] = []
        children = [_without_double_not(child) for child in children]
        plain = [child for child in children if isinstance(child, query.Term)]
        sparse = any(child.text.lower() not in _FILLERS for child in plain)
        while children:
            length, named = self._named(children, wanted)
            child, children = children[0], children[max(length, 1) :]
            if named:
                required.append(named)
            elif isinstance(child, query.Not):
                excluded.append(self._translate(child.query, depth + 1, wanted=False))
            elif not isinstance(child, query.Term):
                required.append(self._translate(child, depth + 1, wanted))
            elif sparse and child.text == "or":
                self.parsed.notes.append("Write OR in capitals to find either word; this search needs both.")
            elif not (sparse and child.text.lower() in _FILLERS):
                required.append(self._term(child.text, _field(child), wanted))
        kept, dropped = tuple(filter(None, required)), tuple(filter(None, excluded))
        if dropped and not kept:
            self.parsed.notes.append("NOT needs a word beside it to subtract from, as in: serial NOT SARS.")
        if not kept:
            return None
        return kept[0] if len(kept) == 1 and not dropped else AllOf(kept, dropped)

    def _named(self, children: list[Any], wanted: bool) -> tuple[int, Expression | None]:
        """The longest run of plain words at the front that names a parameter, and its synonyms."""
        run = []
        for child in children[:8]:
            if (
                not isinstance(child, query.Term)
                or child.fieldname != children[0].fieldname
                or "*" in child.text
            ):
                break
            run.append(child.text)
        for length in range(len(run), 0, -1):
            words = tokens(" ".join(run[:length]))
            if parameter := self._parameter(words):
                where = _field(children[0])
                names = self._catalogue[parameter].names
                # "R 0" must stay in one piece, but "period of incubation" is as good as "incubation period".
                loose = [word for word in words if word not in _FILLERS]
                apart = len(loose) > 1 and all(len(word) > 2 for word in loose)
                others = [name for name in names if _singular(tokens(name)) != _singular(words)]
                if wanted:
                    self.parsed.parameters.append(parameter)
                    self.parsed.synonyms += others
                    self.parsed.words += words
                spelled = tuple(_spellings(word, where) for word in loose)
                typed = AllOf(spelled) if apart else Phrase(" ".join(words), where)
                return length, _any([typed, *(_synonym(name, where) for name in others)])
        return 0, None

    def _parameter(self, words: list[str]) -> str | None:
        """Also for `R₀`, as pasted from a paper."""
        return self._names.get(_singular([unicodedata.normalize("NFKC", word) for word in words]))

    def _term(self, text: str, where: Field | None, wanted: bool) -> Expression | None:
        words = tokens(text)
        if re.match(r"-[^\W\d]", text):
            self.parsed.notes.append(f"{text} was searched for. To leave it out, write NOT {text[1:]}.")
        if len(words) == 1 and not text.endswith("*"):
            self.parsed.words += words if wanted else []
            return _spellings(words[0], where)
        if not words or not text.endswith("*"):
            return self._phrase(text, where, wanted)
        if len(words[-1]) < _SHORTEST_PREFIX:
            self.parsed.notes.append(
                f"A prefix needs {_SHORTEST_PREFIX} letters, so {text} was read as a word."
            )
            return self._phrase(text, where, wanted)
        # The index holds stems, which a prefix may overrun: "incubat*" must still find "incub".
        endings = self._complete(words[-1])
        whole = [Phrase(" ".join([*words[:-1], word]), where) for word in endings]
        return _any([Phrase(" ".join(words), where, prefix=True), *whole])

    def _phrase(self, text: str, where: Field | None, wanted: bool) -> Expression | None:
        words = tokens(text)
        if wanted:
            self.parsed.words += words
            if parameter := self._parameter(words):
                self.parsed.parameters.append(parameter)
        return Phrase(" ".join(words), where) if words else None


def _spellings(word: str, where: Field | None) -> Expression:
    """The index stems "hospitalisation" and "hospitalization" differently."""
    both = tuple(Phrase(_ISE.sub(letter, word), where) for letter in "sz")
    return AnyOf(both) if both[0] != both[1] else both[0]


def _synonym(name: str, where: Field | None) -> Phrase | Near:
    """A word such as "of" is in half of all sentences, so a gap in its place is far quicker to find."""
    words = tokens(name)
    runs = [list(run) for filler, run in groupby(words, _FILLERS.__contains__) if not filler]
    if len(runs) != 2:
        return Phrase(name, where)
    return Near(tuple(Phrase(" ".join(run), where) for run in runs), len(words) - sum(map(len, runs)))


def _flat(node: Any) -> list[Any]:
    """The children of an AND or OR, with nested ones of the same kind opened."""
    return [
        leaf for child in node.subqueries for leaf in (_flat(child) if type(child) is type(node) else [child])
    ]


def _without_double_not(node: Any) -> Any:
    while isinstance(node, query.Not) and isinstance(node.query, query.Not):
        node = node.query.query
    return node


def _any(options: list[Expression]) -> Expression | None:
    return AnyOf(tuple(options)) if len(options) > 1 else next(iter(options), None)


def _field(node: Any) -> Field | None:
    return cast(Field, node.fieldname) if node.fieldname in FIELDS else None


def _singular(words: list[str]) -> tuple[str, ...]:
    return tuple(word.removesuffix("s") if len(word) > 3 else word for word in words)
