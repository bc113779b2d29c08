"""Pages of working as one web page, with no script and nothing to fetch."""

import re
from base64 import b64encode
from collections.abc import Mapping, Sequence
from html import escape

from optviz.exporters.settings import Progress
from optviz.paint.flow import MATHS, prepare
from optviz.paint.typeset import SIZE, Typeset, typeset
from optviz.report.listing import KEYWORDS
from optviz.report.working.blocks import Block, Equation, Figure, Room, Words
from optviz.report.working.grids import Grid

_STYLE = """
body { max-width: 50em; margin: 2em auto; padding: 0 1em; color: #1b1f24; background: white;
  font: 16px/1.45 "DejaVu Sans", system-ui, sans-serif; overflow-wrap: anywhere }
h1 { font-size: 1.55em } h2 { font-size: 1.12em; margin: 1.3em 0 .3em }
h1, h2, .rule { break-after: avoid }
p { margin: .3em 0 }
.code { margin: 0; white-space: pre-wrap; padding-left: 2.8em; text-indent: -1.6em }
.rule { color: #555d66; font-size: .93em; margin-top: .7em }
.remark { margin-left: 1.2em }
.line { display: flex; flex-wrap: wrap; align-items: baseline; gap: .3em .25em;
  padding-left: 2.8em; break-inside: avoid }
.line > :first-child { margin-left: -1.6em }
.line svg { max-width: 100%; overflow: visible }
.note { color: #555d66; font-size: .9em }
.blank { flex: 1 0 9em; height: 2em; border-bottom: 1px solid #555d66 }
.tableau { margin: .6em 0 .6em 1.2em; overflow-x: auto; break-inside: avoid }
table { border-collapse: collapse; white-space: nowrap }
th, td { padding: .15em .7em; text-align: right }
.under { border-top: 1px solid #555d66 } .beside { border-left: 1px solid #555d66 }
.lit { background: #e8f0fa } .empty { height: 2em; min-width: 2em }
.pivot { font-weight: bold; outline: 2px solid #1b1f24; outline-offset: -2px }
img { display: block; margin: 1em auto; width: 44em; max-width: 100% }
.new-page { break-before: page; height: 100vh }
@media print { body { font-size: 13px } .new-page { height: 0 } }
"""


def web_page(
    title: str, blocks: Sequence[Block], figures: Mapping[Figure, bytes], progress: Progress
) -> str:
    """`figures` has each figure as SVG."""
    body = []
    for done, block in enumerate(blocks):
        progress(done / len(blocks))
        body.append(_block(block, figures))
    head = (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head><body>"
    )
    return "\n".join([head, *body, "</body></html>", ""])


def _block(block: Block, figures: Mapping[Figure, bytes]) -> str:
    match block:
        case Words(text, "title"):
            return f"<h1>{escape(text)}</h1>"
        case Words(text, "heading"):
            return f"<h2>{escape(text)}</h2>"
        case Words(text, "code"):
            keyed = re.sub(KEYWORDS, r"<b>\g<0></b>", escape(text.lstrip()))
            return f'<p class="code">{" " * (len(text) - len(text.lstrip()))}{keyed}</p>'
        case Words(text, kind):
            return f'<p class="{kind}">{escape(text)}</p>'
        case Equation():
            return _equation(block)
        case Grid():
            return _grid(block)
        case Figure(iteration):
            shows = "the start" if not iteration else f"the path as far as iteration {iteration}"
            data = b64encode(figures[block]).decode()
            return f'<img alt="The landscape, and {shows}" src="data:image/svg+xml;base64,{data}">'
        case Room(lines):
            return f'<div style="height: {1.5 * lines}em"></div>'
    return '<div class="new-page"></div>'


def _grid(grid: Grid) -> str:
    def cell(i: int, j: int, text: str) -> str:
        kinds = {
            "under": i in grid.rows_ruled,
            "beside": j in grid.columns_ruled,
            "lit": grid.is_lit(i, j),
            "pivot": grid.is_pivot(i, j),
            "empty": grid.blank and i > 0,
        }
        tag, classes = "td" if i and j else "th", " ".join(k for k in kinds if kinds[k])
        return f'<{tag} class="{classes}">{escape(text)}</{tag}>'

    rows = (
        f"<tr>{''.join(cell(i, j, text) for j, text in enumerate(row))}</tr>"
        for i, row in enumerate(grid.cells)
    )
    return f'<div class="tableau"><table>{"".join(rows)}</table></div>'


def _equation(equation: Equation) -> str:
    """Its plain text is what a screen reader says, and what the pointer shows."""
    text = escape(equation.text)
    if not prepare(equation):
        return f'<p class="remark">{text}</p>'
    parts = [f"<span>{' '.join(map(_term, side))}</span>" for side in equation.sides]
    if equation.outcome:
        parts[-1] = parts[-1].replace("</span>", ":</span>")
        parts.append(f"<span>{escape(equation.outcome)}</span>")
    if equation.note:
        parts.append(f'<span class="note">({escape(equation.note)})</span>')
    if equation.blank:
        parts.append('<span class="blank"></span>')
    return f'<p class="line" role="math" aria-label="{text}" title="{text}">{"".join(parts)}</p>'


def _term(latex: str) -> str:
    drawn = typeset("{}" + latex, False)
    assert drawn
    return inline_svg(drawn)


def inline_svg(drawn: Typeset) -> str:
    """A formula that sits on the line, in the size and colour of the text around it."""
    width, height, depth = (MATHS / SIZE * each for each in drawn[1:])
    style = f"width:{width:.2f}em;height:{height:.2f}em;vertical-align:{-depth:.2f}em"
    svg = re.sub(r' xmlns(:\w+)?="[^"]*"', "", drawn.svg).replace("#010203", "currentColor")
    return svg.replace("<svg", f'<svg style="{style}"', 1)
