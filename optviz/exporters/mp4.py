"""MP4 in the form that slide software plays: H.264, yuv420p, even sizes, index first."""

from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from av.video.reformatter import Colorspace

from optviz.exporters.film import Film
from optviz.exporters.settings import Progress

_BT709 = 1


def write_mp4(film: Film, path: Path, progress: Progress) -> None:
    width, height = film.settings.size
    rate = Fraction(film.settings.fps).limit_denominator(1001)
    with av.open(str(path), "w", format="mp4", options={"movflags": "+faststart"}) as container:
        stream = container.add_stream("libx264", rate, {"crf": "20", "preset": "superfast"})
        assert isinstance(stream, av.VideoStream)
        context = stream.codec_context
        context.width, context.height = width + width % 2, height + height % 2
        context.pix_fmt = "yuv420p"
        context.colorspace = context.color_primaries = context.color_trc = _BT709
        context.thread_type = "FRAME"
        converter = av.video.reformatter.VideoReformatter()
        previous, frame = None, None
        for number, pixels in enumerate(film.frames(float(rate), progress)):
            if frame is None or pixels is not previous:
                even = (
                    np.pad(pixels, ((0, height % 2), (0, width % 2)), "edge")
                    if (width | height) & 1
                    else pixels
                )
                colours = av.VideoFrame.from_numpy_buffer(
                    even.view(np.uint8).reshape(*even.shape, 4), format="bgra"
                )
                previous, frame = (
                    pixels,
                    converter.reformat(colours, format="yuv420p", dst_colorspace=Colorspace.ITU709),
                )
            frame.pts = number
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
