"""Draw each page of a lesson as it is presented: its first stop, and its last with the answer."""

import argparse
import os
import sys
from pathlib import Path

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
TESTS = Path(__file__).resolve().parent.parent
sys.path[:0] = [str(TESTS), str(TESTS.parent)]

from PIL import Image  # noqa: E402

from optviz.experiment.files import lesson, load  # noqa: E402
from optviz.paint.platform import application  # noqa: E402
from pictures.checks import faults  # noqa: E402
from pictures.lessons import presented  # noqa: E402

COLUMNS, ROWS, GAP = 2, 2, 8


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="OUT.png gives OUT-1.png, OUT-2.png, ...")
    parser.add_argument("lesson", help="a built-in lesson's id, or a file")
    parser.add_argument("pages", nargs="*", type=int, help="only these, counting from 1")
    parser.add_argument("--size", default="1280x720")
    parser.add_argument("--theme", default="light")
    given = parser.parse_args()
    application()
    whole = load(Path(given.lesson)) if Path(given.lesson).is_file() else lesson(given.lesson)
    width, height = map(int, given.size.split("x"))
    shots = [
        shot
        for number in given.pages or range(1, len(whole.pages) + 1)
        for shot in presented(f"page {number}", whole, number - 1, given.theme, (width, height))
    ]
    for count, first in enumerate(range(0, len(shots), COLUMNS * ROWS), start=1):
        some = shots[first : first + COLUMNS * ROWS]
        size = (width + GAP) * min(len(some), COLUMNS), (height + GAP) * -(-len(some) // COLUMNS)
        sheet = Image.new("RGB", size, "grey")
        for number, shot in enumerate(some):
            corner = number % COLUMNS * (width + GAP), number // COLUMNS * (height + GAP)
            sheet.paste(Image.fromarray(shot.pixels), corner)
        sheet.save(path := given.out.with_stem(f"{given.out.stem}-{count}"), compress_level=1)
        print(f"{path}: {', '.join(shot.name for shot in some)}")
    for shot in shots:
        for check, sentences in faults(shot).items():
            print(f"{shot.name} fails {check}: {'; '.join(sentences)}")


if __name__ == "__main__":
    main()
