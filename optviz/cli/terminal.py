"""Tables for the terminal."""

from collections.abc import Collection, Sequence

from optviz.cli.streams import say


def print_table(
    headings: Sequence[str], rows: Sequence[Sequence[str]], left: Collection[int] = ()
) -> None:
    """Columns are aligned right, but for those numbered in `left`. Nothing is wrapped or cut."""
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]

    def line(cells: Sequence[str]) -> str:
        padded = (
            c.ljust(w) if i in left else c.rjust(w)
            for i, (c, w) in enumerate(zip(cells, widths, strict=True))
        )
        return "  ".join(padded).rstrip()

    say(line(headings), bold=True)
    say("\n".join(map(line, rows)))
