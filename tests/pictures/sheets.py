"""Draw the pictures that the tests look at on contact sheets, and mark those with faults."""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib.resources import files
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
TESTS = Path(__file__).resolve().parent.parent
sys.path[:0] = [str(TESTS), str(TESTS.parent)]

from PIL import Image, ImageDraw, ImageFont  # noqa: E402
from PySide6.QtCore import qInstallMessageHandler  # noqa: E402

from optviz.paint.platform import application  # noqa: E402
from pictures.checks import faults, known_faults, surprises  # noqa: E402
from pictures.subjects import SUBJECTS, shots_of  # noqa: E402

CELL, LABEL, GAP = (480, 270), 38, 10
COLUMNS, ROWS = 6, 8
SOUND, KNOWN, NEW = "#d9dce1", "#f2b134", "#ff5c5c"


class Card(NamedTuple):
    name: str
    image: Image.Image
    faults: dict


def _unless_about_window_hints(kind, context, message):
    if not message.startswith("This plugin does not support"):
        print(message, file=sys.stderr)


def cards_of(subject, folder):
    application()
    qInstallMessageHandler(_unless_about_window_hints)
    cards = []
    for shot in shots_of(subject):
        image, found = Image.fromarray(shot.pixels), faults(shot)
        if folder:
            image.save(folder / f"{shot.name.replace('/', '-').replace(' ', '-')}.png")
        image.thumbnail(CELL, Image.Resampling.BOX)
        cards.append(Card(shot.name, image, found))
    return cards


def sheet_of(cards, known):
    font = ImageFont.truetype(str(files("ziafont") / "fonts" / "DejaVuSans.ttf"), 14)
    width = max(max(card.image.width, 300) for card in cards) + 2 * GAP
    height = max(card.image.height for card in cards) + LABEL + 2 * GAP
    size = width * min(len(cards), COLUMNS), height * -(-len(cards) // COLUMNS)
    sheet = Image.new("RGB", size, "white")
    draw = ImageDraw.Draw(sheet)
    for number, card in enumerate(cards):
        left, top = number % COLUMNS * width, number // COLUMNS * height
        colour = KNOWN if card.faults else SOUND
        if any((card.name, check) not in known for check in card.faults):
            colour = NEW
        draw.rectangle((left + 3, top + 3, left + width - 4, top + height - 4), colour)
        draw.text((left + GAP, top + 7), f"{card.name}\n{', '.join(card.faults)}", "black", font)
        sheet.paste(card.image, (left + GAP, top + GAP + LABEL))
    return sheet


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the folder to write to")
    parser.add_argument("words", nargs="*", help="only subjects whose name holds one of these")
    parser.add_argument("--full", action="store_true", help="also each picture at its full size")
    given = parser.parse_args()
    subjects = [name for name in SUBJECTS if any(word in name for word in given.words or [""])]
    if not subjects:
        parser.error("no subject has such a name; they are like method/bfgs and typed/tin-can")
    given.out.mkdir(parents=True, exist_ok=True)

    known, groups, report, unexpected = known_faults(), {}, [], []
    folders = [given.out if given.full else None] * len(subjects)
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for subject, cards in zip(subjects, pool.map(cards_of, subjects, folders), strict=True):
            unexpected += surprises(subject, {card.name: card.faults for card in cards}, known)
            for card in cards:
                kind = "thumbnail" if card.name.endswith(" thumbnail") else subject.split("/")[0]
                groups.setdefault(kind, []).append(card)
                report += [f"{card.name}: {c}: {'; '.join(s)}\n" for c, s in card.faults.items()]
    for kind, cards in groups.items():
        for page, first in enumerate(range(0, len(cards), COLUMNS * ROWS), start=1):
            path = given.out / f"{kind}s-{page}.png"
            sheet_of(cards[first : first + COLUMNS * ROWS], known).save(path, compress_level=1)
            print(path)
    (given.out / "faults.txt").write_text("".join(report), encoding="utf-8")
    print(*unexpected, f"{len(report)} faults, described in {given.out / 'faults.txt'}", sep="\n")
    return 1 if unexpected else 0


if __name__ == "__main__":
    sys.exit(main())
