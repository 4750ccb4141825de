"""Smooth shapes and text on a Pillow image. Matplotlib's import alone would take longer than all the outputs."""

import functools
import io
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont

from murarp_planner.formats.export.palette import INK

Font = ImageFont.FreeTypeFont | ImageFont.ImageFont

_OVERSAMPLING = 2  # Pillow does not smooth edges, so everything is drawn this much larger and then reduced
_LONGEST_TEXT = 200  # characters; more never fit on a line, and would be slow to measure
_NO_SUCH_CHARACTER = "\U0010fffd"  # every font draws its "missing glyph" for this
_SYSTEM_FONTS = ("DejaVuSans.ttf", "NotoSansCJK-Regular.ttc", "wqy-microhei.ttc", "Arial Unicode.ttf", "msyh.ttc")

Image.preinit()  # loads the PNG writer with the imports, which `murarp plan` does during the search


class Canvas:
    """An image to draw on. Positions and sizes are in pixels of the finished image, from its top left."""

    def __init__(self, width: int, height: int) -> None:
        self.width = width
        self.height = height
        self._image = Image.new("RGB", (width * _OVERSAMPLING, height * _OVERSAMPLING), "white")
        self._pen = ImageDraw.Draw(self._image)

    def png_bytes(self) -> bytes:
        content = io.BytesIO()
        self._image.reduce(_OVERSAMPLING).save(content, "PNG", compress_level=1)
        return content.getvalue()

    def paste(self, image: Image.Image, left: int, top: int, width: int, height: int) -> None:
        stretched = image.resize((width * _OVERSAMPLING, height * _OVERSAMPLING), Image.Resampling.BILINEAR)
        self._image.paste(stretched, (left * _OVERSAMPLING, top * _OVERSAMPLING))

    def line(self, points: ArrayLike, colour: str, width: float) -> None:
        self._pen.line(_oversampled(points), colour, round(width * _OVERSAMPLING))

    def cross(self, x: float, y: float, arm: float, colour: str, width: float) -> None:
        x = x * _OVERSAMPLING
        y = y * _OVERSAMPLING
        arm = arm * _OVERSAMPLING
        for side in (-arm, arm):
            self._pen.line((x - arm, y - side, x + arm, y + side), colour, round(width * _OVERSAMPLING))

    def polygon(self, points: ArrayLike, colour: str) -> None:
        self._pen.polygon(_oversampled(points), colour)

    def box(self, corners: Sequence[float], fill: str | None, outline: str | None = None, width: float = 1) -> None:
        self._pen.rectangle([value * _OVERSAMPLING for value in corners], fill, outline, round(width * _OVERSAMPLING))

    def disc(self, x: float, y: float, radius: float, fill: str, outline: str, width: float = 1) -> None:
        self._pen.ellipse(_square(x, y, radius), fill, outline, round(width * _OVERSAMPLING))

    def pie(self, x: float, y: float, radius: float, share: float, colour: str) -> None:
        self._pen.pieslice(_square(x, y, radius), -90, 360 * share - 90, colour)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: int,
        colour: str = INK,
        *,
        anchor: str = "lm",
        max_width: float = 2000,
    ) -> None:
        """Write one line, cut short where it would be wider than `max_width`. `anchor` is one of Pillow's."""
        text = "".join(character if character.isprintable() else " " for character in text[:_LONGEST_TEXT])
        font = _font_for(text, size * _OVERSAMPLING)
        width = font.getlength(text)
        if width > max_width * _OVERSAMPLING:
            fitting = int(len(text) * max_width * _OVERSAMPLING / width)
            text = text[: max(0, fitting - 3)] + "..."
        self._pen.text((x * _OVERSAMPLING, y * _OVERSAMPLING), text, colour, font, anchor)


def _oversampled(points: ArrayLike) -> list[float]:
    return (np.asarray(points, float) * _OVERSAMPLING).ravel().tolist()


def _square(x: float, y: float, radius: float) -> list[float]:
    return [edge * _OVERSAMPLING for edge in (x - radius, y - radius, x + radius, y + radius)]


def _font_for(text: str, size: int) -> Font:
    """Pillow's own font has little beyond ASCII, so names in other scripts take one that the system has."""
    foreign = {character for character in text if not character.isascii()}
    for name in (None, *_SYSTEM_FONTS):
        font = _font(name, size)
        if font and all(_has_glyph(name, character) for character in foreign):
            return font
    return ImageFont.load_default(size)


@functools.cache
def _font(name: str | None, size: int) -> Font | None:
    try:
        return ImageFont.truetype(name, size) if name else ImageFont.load_default(size)
    except OSError:
        return None


@functools.cache
def _has_glyph(name: str | None, character: str) -> bool:
    font = _font(name, 16)
    return font is not None and bytes(font.getmask(character)) != bytes(font.getmask(_NO_SUCH_CHARACTER))
