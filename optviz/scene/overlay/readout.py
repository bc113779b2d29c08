"""A line of words about what is under the mouse."""

from optviz.scene.primitives import BOLD_WIDTH, Rect, Text, fitted, text_width
from optviz.scene.theme import Style


def draw_readout(
    words: str, mouse: tuple[float, float] | None, plot: Rect, area: Rect, style: Style
) -> Text:
    """Beside the `mouse` if that is given, and else in the plot's corner. It stays in `area`."""
    size, theme = style.small, style.theme
    room = BOLD_WIDTH * size if mouse else size
    text = fitted(words, room, area.width - 2 * size)
    width, edge = text_width(text, room), min(plot.right, area.right) - 0.6 * size
    if mouse:
        x, y = mouse[0] + 1.2 * size, mouse[1] - 1.6 * size
        if x + width > area.right - size:
            x = min(mouse[0] - 1.2 * size, area.right - size) - width
        y = min(max(y, plot.top + size), plot.bottom - size)
    else:
        x, y = edge - width, plot.bottom - size
    right = max(x, area.left + size) + width
    return Text(right, y, text, size, theme.text, 1, bool(mouse), theme.paper.faded(0.9))
