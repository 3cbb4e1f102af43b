"""A report as one self-contained HTML page."""

import base64
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from rstp.bench.render import Table

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 72em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15em .5em; text-align: left; border-bottom: 1px solid #ddd }
td { white-space: nowrap }
#limits td { white-space: normal }
nav ol { columns: 2 }
figure { margin: 0 }
img { max-width: 100%; max-height: 60em }
pre { color: #b00020; white-space: pre-wrap }
"""


class Image(NamedTuple):
    name: str
    title: str
    caption: str
    png: bytes

    def html(self) -> str:
        source = f"data:image/png;base64,{base64.b64encode(self.png).decode()}"
        title = escape(self.title)
        return (
            f'<h3>{title}</h3>\n<figure><img alt="{title}" src="{source}">'
            f"\n<figcaption>{escape(self.caption)}</figcaption></figure>\n"
        )


def page(title: str, facts: Sequence[str], warning: str, parts: Sequence[Table | Image]) -> str:
    head = f'<meta charset="utf-8"><title>{escape(title)}</title><style>{_STYLE}</style>'
    body = f"<h1>{escape(title)}</h1>\n<p>{'<br>'.join(map(escape, facts))}</p>\n"
    if warning:
        body += f"<pre>{escape(warning)}</pre>\n"
    links = "".join(f'<li><a href="#{part.name}">{escape(part.title)}</a></li>\n' for part in parts)
    body += f"<nav><h2>Contents</h2>\n<ol>\n{links}</ol></nav>\n"
    body += "".join(f'<section id="{part.name}">\n{part.html()}</section>\n' for part in parts)
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n{body}</body></html>\n'
