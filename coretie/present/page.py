"""Blocks as one self-contained HTML page."""

import base64
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from coretie.files.text import legible
from coretie.files.whole import write_whole
from coretie.plots.style import image_bytes
from coretie.present.blocks import Block, Picture
from coretie.present.notes import lines_of
from transforms.notes import Wording, as_flag
from transforms.version import VERSION


def write_page(path: Path, title: str, blocks: Iterable[Block], wording: Wording = as_flag) -> Path:
    environment = Environment(
        loader=PackageLoader("coretie", "present"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    parts = [(type(block).__name__, block) for block in blocks]
    page = environment.get_template("page.html").render(
        title=title,
        parts=parts,
        encoded=_encoded,
        wording=wording,
        lines_of=partial(lines_of, wording=wording),
        version=VERSION,
    )
    return write_whole(path, legible(page).encode("utf-8"))


def _encoded(picture: Picture) -> str:
    return base64.b64encode(image_bytes(picture.draw)).decode("ascii")
