"""Runs of letters read as names, functions and implicit products.

Whether "ab" is one name or a product depends on the whole problem, so all its formulas are
looked at together. A word is a product if all its factors but one are already known: x, y, z,
an indexed name, a Greek letter, a declared name, or a letter that stands alone elsewhere.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from optviz.core.errors import suggestion
from optviz.core.text import quoted
from optviz.formula.syntax.source import Source, Span
from optviz.formula.syntax.tokens import LETTER, Scanned, Token, canonical
from optviz.formula.syntax.vocabulary import (
    ARITY,
    FUNCTIONS,
    GREEK,
    GREEK_NAME,
    OF_VECTORS,
    TO_DEFINE,
)

_SERIES = ("sum", "prod")
_EMBEDDED_FUNCTIONS = {name for name, usual in FUNCTIONS.items() if ARITY[usual][0] == 1} - {"tg"}
_NOT_PRODUCTS = ("gamma", "Gamma", "zeta", "psi")
"""Followed by a bracket, these are more likely special functions than coefficients."""
_IN_INDEX = ("NUMBER", "WORD", "ADD", "MUL", "COMMA")
_END = Token("END", "", Span(0, 0))
_DIGITS = re.compile(r"\d*")
_PHRASE = re.compile(rf"[{LETTER}][{LETTER}\d]*+(?:_[{LETTER}\d]++)++")


class Words:
    def __init__(
        self,
        formulas: Sequence[Scanned],
        declared: Iterable[str],
        functions: Iterable[str] = (),
        counters: Iterable[str] = (),
    ) -> None:
        """`functions` are those that the statement defines."""
        self._functions = set(functions)
        self._declared = {*declared, *self._functions}
        self._alone: set[str] = set()
        """Words that occur with no subscript, and with no bracket straight after them."""
        self._counters = set(counters)
        """The names that sums and products count with."""
        self._subscripted: set[tuple[str, str]] = set()
        """Each word and number that occur as in x(1)."""
        self._implied: set[str] = set()
        self._mathematica = False
        for formula in formulas:
            self._survey(formula.tokens)
        self._long = sorted(
            {name for name in (*self._declared, *GREEK, *FUNCTIONS) if len(name) > 1},
            key=lambda name: (-len(name), name),
        )
        self._splits: dict[tuple[str, str], list[tuple[str, str]] | None] = {}

    def imply_letters(self, formulas: Sequence[Scanned]) -> None:
        """Learn letters that never stand alone: the L of wL, or the l, w and h of lw + lh + wh."""
        texts = {t.text for formula in formulas for t in formula.tokens if t.kind == "WORD"}
        words = sorted(texts - {*self._declared, *GREEK, *FUNCTIONS, *OF_VECTORS})[:500]
        short = [word for word in words if len(word.rstrip("0123456789")) in (2, 3)]
        splits = {word: self._split(word, "") for word in short}
        factors = (
            text for split in splits.values() for kind, text in split or () if kind == "NAME"
        )
        self._implied = {text[0] for text in factors if len(text.rstrip("0123456789")) == 1} - {"e"}
        unsplit = [word for word in short if word.isalpha() and not self._split(word, "")]
        often = Counter(letter for word in unsplit for letter in set(word))
        if len(unsplit) > 2 and min(often.values()) > 1:
            self._implied |= set(often)

    def _survey(self, tokens: list[Token]) -> None:
        for word, opening, number, closing in zip(*(tokens[i:] for i in range(4)), strict=False):
            if (opening.text, number.kind, closing.text) == ("(", "NUMBER", ")"):
                self._subscripted.add((word.text, number.text))
        has_series = any(FUNCTIONS.get(t.text.lower()) in _SERIES for t in tokens)
        for before, token, after in zip([_END, *tokens], tokens, [*tokens[1:], _END], strict=False):
            if token.kind != "WORD":
                continue
            if after.kind not in ("OPEN", "SUB", "DIGITS") and before.kind != "SUB":
                self._alone.add(token.text)
            if has_series and before.text in (",", "{") and after.text in (",", "="):
                self._counters.add(token.text)
            if after.text == "[" and token.text.istitle() and token.text.lower() in FUNCTIONS:
                self._mathematica = True

    def resolve(self, formula: Scanned) -> list[Token]:
        """The tokens, with each WORD replaced by NAME, FUNC, SERIES and INDEXED tokens."""
        tokens, result, i = [*formula.tokens, _END, _END, _END, _END], [], 0
        while (token := tokens[i]) is not _END:
            i += 1
            if token.kind == "SURD" and token.text == "sqrt" and tokens[i].text == "[":
                token = token._replace(kind="ROOT")
            if token.kind != "WORD":
                result.append(token)
                continue
            if phrase := self._phrase(formula.source, tokens, i - 1):
                name, taken = phrase
                result.append(name)
                i += taken - 1
                continue
            if special := self._vector_word(formula.source, token, tokens[i], result):
                result.append(special)
                continue
            label, taken = self._label(tokens[i : i + 4])
            if label and (token.text.lower() not in FUNCTIONS or token.text in self._declared):
                whole = len(token.text) > 1 and token.text[-1] not in "xyz"
                pieces = [token._replace(kind="NAME")] if whole else None
                pieces = pieces or self._pieces(formula.source, token, tokens[i])
                result += [
                    *pieces[:-1],
                    self._named(pieces[-1], f"_{label}", tokens[i + taken - 1]),
                ]
                i += taken
                continue
            *leading, last = self._pieces(formula.source, token, tokens[i])
            result += leading
            if last.kind == "NAME" and tokens[i].kind == "DIGITS":
                last = self._named(last, tokens[i].text, tokens[i])
                i += 1
            elif last.kind == "NAME" and tokens[i].kind == "SUB":
                last = last._replace(kind="INDEXED")
                i += 1
                if tokens[i].kind == "WORD" and tokens[i].text not in self._counters:
                    word = tokens[i]  # x_ix_j: the subscript is the first letter alone
                    counter = word._replace(text=word.text[0])
                    tokens[i : i + 1] = [counter, word._replace(text=word.text[1:])]
            elif last.kind == "NAME" and self._is_indexing(last.text, tokens, i):
                last = last._replace(kind="INDEXED")
            result.append(last)
        return [
            token._replace(kind="USE") if self._is_use(token, after) else token
            for token, after in zip(result, [*result[1:], _END], strict=True)
        ]

    def _phrase(self, source: Source, tokens: list[Token], i: int) -> tuple[Token, int] | None:
        """Words that underscores join into one name, as in temp_deg_C, and their count of tokens.

        The first may be a function's, as in max_temp. A single subscript is left to `_label`.
        """
        start = tokens[i].span.start
        found = _PHRASE.match(source.text, start)
        if not found or source.text[start - 1 : start] == "\\":
            return None
        name, (first, *rest) = canonical(found[0]), found[0].split("_")
        if name not in self._declared:
            is_function = FUNCTIONS.get(first.lower(), "log") not in ("log", *_SERIES)
            has_words = all(len(part) > 1 and part[0].isalpha() for part in (first, rest[0]))
            if not (has_words and (is_function or rest[1:])) or self._counters.intersection(rest):
                return None
        end = i
        while tokens[end] is not _END and tokens[end].span.end <= found.end():
            end += 1
        if tokens[end - 1].span.end != found.end():  # it ends within a number, as in x_1.5
            return None
        return Token("NAME", name, Span(start, found.end())), end - i

    def _is_use(self, token: Token, after: Token) -> bool:
        named = token.kind in ("NAME", "INDEXED") and token.text in self._functions
        return named and after.text in ("(", "[")

    def _vector_word(
        self, source: Source, token: Token, after: Token, earlier: list[Token]
    ) -> Token | None:
        """The token for a function of vectors, a Σ with no bounds, or the inf of norm(x, inf)."""
        word = token.text.lower()
        known = token.text in self._alone or token.text in self._declared
        if word in OF_VECTORS and after.kind == "OPEN" and not known:
            return Token("FUNC", word, token.span)
        if word in _SERIES and after.kind != "SUB" and source.text[token.span.start] in "\\∑Σ∏":
            return Token("TOTAL", word, token.span)
        last_argument = bool(earlier) and earlier[-1].kind == "COMMA" and after.kind == "CLOSE"
        if word in ("inf", "infinity") and last_argument and "norm" in source.text.lower():
            return Token("NUMBER", "inf", token.span)
        return None

    def _label(self, tokens: list[Token]) -> tuple[str, int]:
        """A subscript that is a word, as in x_max or x_{max}, and how many tokens it takes."""
        kinds = [token.kind for token in tokens]
        if kinds[:2] == ["SUB", "WORD"]:
            word = tokens[1].text
            counts = word in self._counters or (word[0] in self._counters and word[1] in "xyz")
            return ("", 0) if counts else (word, 2)
        if kinds == ["SUB", "OPEN", "WORD", "CLOSE"] and tokens[2].text not in self._counters:
            return tokens[2].text, 4
        return "", 0

    def _named(self, base: Token, subscript: str, last: Token) -> Token:
        if subscript[1:] in self._declared and self._counters:  # x_n, the last of a family
            return Token("LAST", f"{base.text} {subscript[1:]}", base.span)
        return Token("NAME", base.text + subscript, Span(base.span.start, last.span.end))

    def _is_indexing(self, base: str, tokens: list[Token], i: int) -> bool:
        """Whether the bracket at `i` picks a member of a family, as in x(2) or x[i + 1]."""
        if tokens[i].text not in ("(", "[") or base in ("e", "pi") or base in self._counters:
            return False
        inside: list[Token] = []
        while (token := tokens[i + 1 + len(inside)]).kind in _IN_INDEX:
            inside.append(token)
        touching = tokens[i - 1].span.end == tokens[i].span.start
        commas = sum(t.kind == "COMMA" for t in inside)  # as in A[i, j]
        if commas > 1 or (commas and not (touching and base.isupper() and base in self._declared)):
            return False
        if any(a.kind == b.kind == "NUMBER" for a, b in pairwise(inside)):
            return False
        names = {t.text for t in inside if t.kind == "WORD"}
        whole = all(t.text.isdigit() for t in inside if t.kind == "NUMBER")
        if token.kind != "CLOSE" or not inside or not whole or names & set("xyz"):
            return False
        counted = names <= self._counters | self._declared | {"n"}
        if tokens[i].text == "[":
            return counted
        if base in self._alone and not (commas or (base, "1") in self._subscripted):
            return False
        if not names:
            return len(inside) == 1 + 2 * commas
        return counted and bool(self._counters) and (base == "x" or base in self._declared)

    def _pieces(self, source: Source, token: Token, after: Token) -> list[Token]:
        word = token.text
        called = after.kind == "OPEN" and (after.text == "(" or word.istitle())
        adjacent = called and after.span.start == token.span.end
        if (spelt_out := "".join(GREEK_NAME.get(c, c) for c in word)) in self._declared:
            return [Token("NAME", spelt_out, token.span)]
        if usual := FUNCTIONS.get(word.lower()):
            if usual in _SERIES and after.kind == "SUB":
                return [Token("SERIES", usual, token.span)]
            # Mathematica gives the two arguments of Log and ArcTan in the opposite order.
            reverse = after.text == "[" and word in ("Log", "ArcTan")
            return [Token("FUNC", f"{usual}'" if reverse else usual, token.span)]
        if word in ("Pi", "PI") or (word == "E" and self._mathematica):
            return [Token("NAME", word.lower(), token.span)]
        if word.lower() in ("inf", "infinity", "nan", "oo"):
            raise source.error(token.span, f"{quoted(word)} is not a finite number.")
        key = (word, "OPEN" if called else after.kind)
        if key not in self._splits:
            self._splits[key] = self._split(*key)
        pieces = self._splits[key]
        special = word in _NOT_PRODUCTS and adjacent and word not in self._alone
        if special or (pieces is None and called and word not in self._alone):
            hint = suggestion(word, FUNCTIONS) or " For a product, put * before the bracket."
            if formula := TO_DEFINE.get(word.lower()):
                hint = f" Define it: where {word}(z) = {formula}."
            raise source.error(token.span, f"{quoted(word)} is an unknown function.{hint}")
        return [Token(kind, text, token.span) for kind, text in pieces or [("NAME", word)]]

    def _split(self, word: str, following: str) -> list[tuple[str, str]] | None:
        """The factors of a word, or None if it is one name."""
        if word[0] == "x" and word[1:] in self._counters:
            return [("INDEXED", "x"), ("NAME", word[1:])]
        pieces: list[tuple[str, str]] = []
        strangers, at = 0, 0
        while at < len(word):
            text = next((name for name in self._long if word.startswith(name, at)), word[at])
            after_function = bool(pieces) and pieces[-1][0] == "FUNC"
            at_end = at + len(text) == len(word)
            if text in FUNCTIONS and text not in self._declared:
                if following == "OPEN" if at_end else text in _EMBEDDED_FUNCTIONS:
                    pieces.append(("FUNC", FUNCTIONS[text]))
                    at += len(text)
                    continue
                if at_end and text in _EMBEDDED_FUNCTIONS and following in ("WORD", "POW"):
                    pieces.append(("FUNC", FUNCTIONS[text]))
                    break
                text = word[at]
            match = _DIGITS.match(word, at + len(text))
            digits = match[0] if match else ""
            at += len(text) + len(digits)
            if text.isdigit():
                if at == len(word) and following == "OPEN":
                    return None
                pieces.append(("NUMBER", text + digits))
                continue
            name = GREEK_NAME.get(text, text) + (digits and (digits.lstrip("0") or "0"))
            pieces.append(("NAME", name))
            if not (
                digits or self._knows(text, following if at == len(word) else "", len(word) < 4)
            ):
                strangers += 2 if after_function else 1
        return pieces if strangers <= 1 or len(pieces) == 1 else None

    def _knows(self, text: str, following: str, short: bool) -> bool:
        return (
            len(text) > 1
            or text in "xyz"
            or text in GREEK_NAME
            or text in self._declared
            or (text in self._implied and short)
            or (text in self._alone and text != "e")
            or following == "DIGITS"
            or (text == "e" and following == "POW")
        )
