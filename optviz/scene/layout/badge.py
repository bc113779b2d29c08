"""A few words for the presenter, laid over a slide so that nothing makes way for them."""

from optviz.scene.primitives import Panel, Primitive, Rect, Text, text_width
from optviz.scene.theme import Theme


def badge(words: str, row: Rect, theme: Theme) -> list[Primitive]:
    """In the middle of the `row`, and as high as it."""
    size = min(0.55 * row.height, row.width / (text_width(words, 1) + 1))
    x, y = row.centre.tolist()
    width = text_width(words, size) + size
    return [
        Panel(row._replace(left=x - width / 2, width=width), theme.text, 0.5 * size),
        Text(x, y, words, size, theme.paper, 0.5),
    ]
