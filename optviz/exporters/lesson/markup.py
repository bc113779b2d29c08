"""A page's words as HTML. Every piece of the author's text is escaped, or drawn as outlines."""

from html import escape
from itertools import groupby

from optviz.core.text import num, point
from optviz.experiment.teaching import Question
from optviz.exporters.lesson.pages import SolvedPage
from optviz.exporters.lesson.positions import dials
from optviz.exporters.worked_html import inline_svg
from optviz.formula.syntax.latex import name_latex
from optviz.formula.syntax.tokens import canonical
from optviz.paint.typeset import shortened, typeset
from optviz.report.prose import Span, blocks_of, spans_of

MOST_LISTED = 12
"""Of a problem's constraints, or of its definitions and parameters."""
_CLOSING = ".,;:!?)"


def maths(latex: str, plain: str = "", inline: bool = True) -> str:
    """What cannot be typeset is shown as it was typed."""
    text = escape(plain or latex)
    if not (drawn := typeset(latex, inline)):
        return f"<code>{text}</code>"
    return f'<span class="maths" role="math" aria-label="{text}">{inline_svg(drawn)}</span>'


def line(text: str) -> str:
    return _spans(spans_of(text))


def prose(text: str) -> str:
    html = []
    for is_list, blocks in groupby(blocks_of(text), lambda block: bool(block.bullet)):
        if is_list:
            items = (f'<li data-bullet="{b.bullet}">{_spans(b.spans)}</li>' for b in blocks)
            html.append(f"<ul>{''.join(items)}</ul>")
        else:
            html += [f"<p>{_spans(block.spans)}</p>" for block in blocks]
    return "".join(html)


def _spans(spans: tuple[Span, ...]) -> str:
    html: list[str] = []
    for number, (text, is_maths, bold, italic) in enumerate(spans):
        if number and spans[number - 1].maths and not is_maths and text[0] in _CLOSING:
            html[-1], text = f'<span class="unbroken">{html[-1]}{text[0]}</span>', text[1:]
        piece = maths(text, inline=len(spans) > 1) if is_maths else escape(text)
        piece = f"<em>{piece}</em>" if italic else piece
        html.append(f"<strong>{piece}</strong>" if bold else piece)
    return "".join(html)


def words_of(solved: SolvedPage) -> str:
    page = solved.page
    title = f"<h2>{line(page.title)}</h2>" if page.title else ""
    return f'{title}<div class="problem">{_problem(solved)}</div>{prose(page.text)}'


def _problem(solved: SolvedPage) -> str:
    """A parameter that has a slider shows its value there."""
    problem = solved.stage.problem
    sliding = {canonical(dial.name) for dial in dials(solved)}
    terms = [
        maths("{}" + term if number else term, term, inline=False)  # {} spaces a term's sign
        for number, term in enumerate(shortened(problem.latex))
    ]
    values = [
        f"{name_latex(name)} = {value:.6g}"
        for name, value in problem.parameters.items()
        if name not in sliding
    ]
    rows = {
        "maximise" if problem.maximize else "minimise": "<wbr>".join(terms) or escape(problem.text),
        "subject to": _listed([constraint.latex for constraint in problem.constraints]),
        "with": _listed([*problem.definitions, *values]),
        "by": escape(", ".join(_methods(solved))),
    }
    return "".join(f"<i>{name}</i><div>{row}</div>" for name, row in rows.items() if row)


def _methods(solved: SolvedPage) -> list[str]:
    return list(dict.fromkeys(trace.method.title for trace in solved.stage.traces))


def _listed(formulas: list[str]) -> str:
    shown = [maths(latex, inline=False) for latex in formulas[:MOST_LISTED]]
    if len(formulas) > MOST_LISTED:
        shown.append(f"and {len(formulas) - MOST_LISTED:,} more")
    pieces = [*(f"{each}," for each in shown[:-1]), *shown[-1:]]
    return " ".join(f'<span class="unbroken item">{piece}</span>' for piece in pieces)


def sliders_of(solved: SolvedPage) -> str:
    return "".join(
        f'<label class="slider"><span>{escape(dial.title)} = <output>{num(dial.value)}</output>'
        '</span><input type="range" min="0"></label>'
        for dial in dials(solved)
    )


def question_of(question: Question) -> str:
    if question.kind == "choice":
        fields = "".join(
            f'<button type="button" class="choice">{line(choice)}</button>'
            for choice in question.choices
        )
    else:
        name = "Your answer" if question.kind == "number" else "Coordinates"
        fields = (
            f'<p class="hint"></p><div class="typed"><input aria-label="{name}" '
            f'placeholder="{name}" autocomplete="off" autocapitalize="off">'
            '<button class="check">Check</button></div>'
        )
    return (
        f'<form class="question"><div class="ask">{prose(question.ask)}</div>{fields}'
        '<p class="verdict" role="status"></p>'
        f'<div class="explanation" hidden>{_answer(question)}{prose(question.explanation)}</div>'
        '<button type="button" class="reveal">Show the answer</button>'
        '<button type="button" class="again" hidden>Ask again</button></form>'
    )


def _answer(question: Question) -> str:
    answer = question.answer
    if question.choices:
        return ""
    if not isinstance(answer, tuple):
        return f"<p>The answer is {num(answer)}.</p>"
    return f"<p>The answer is {point(answer) if answer[1:] else num(answer[0])}.</p>"
