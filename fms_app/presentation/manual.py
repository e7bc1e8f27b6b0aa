"""The manual's Markdown pages as HTML, for the window and for a browser.

English pages are in `docs`, and Japanese ones in `docs/ja`, under the same names and with the same headings in order.
"""

import re
import shutil
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from html import escape
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.token import Token

from fms_app.bundle import bundled

FIRST_PAGE = "README.md"
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_READ_ME = {"en": "README.html", "ja": "はじめに.html"}
_BROWSER_STYLE = """
body { font-family: "BIZ UDPGothic", "Yu Gothic UI", Meiryo, sans-serif; line-height: 1.7; color: #1c1c1c;
       max-width: 56em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse }
th, td { border: 1px solid #c8ccd0; padding: 0.3em 0.6em; text-align: left; vertical-align: top }
th, pre { background: #f1f3f5 }
pre { padding: 0.6em; overflow-x: auto }
img { max-width: 100%; border: 1px solid #c8ccd0 }
"""


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str


@dataclass(frozen=True)
class Page:
    path: Path

    @cached_property
    def source(self) -> str:
        return self.path.read_text(encoding="utf-8")

    def tokens(self) -> list[Token]:
        return _MARKDOWN.parse(self.source)

    @cached_property
    def headings(self) -> list[Heading]:
        """Each with the anchor that GitHub would give it, so that one link serves everywhere."""
        tokens, found, seen = self.tokens(), [], Counter[str]()
        for place, token in enumerate(tokens):
            if token.type == "heading_open":
                text = "".join(each.content for each in tokens[place + 1].children or ())
                slug = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")
                found.append(Heading(int(token.tag[1]), text, f"{slug}-{seen[slug]}" if seen[slug] else slug))
                seen[slug] += 1
        return found

    def html(self, ending: str = ".md") -> str:
        """The body of the page. Its links to other pages get this ending."""
        tokens, headings = self.tokens(), iter(self.headings)
        for token in tokens:
            if token.type == "heading_open":
                token.attrSet("id", next(headings).anchor)
            for link in (each for each in token.children or () if each.type == "link_open"):
                link.attrSet("href", re.sub(r"^([^:#]+)\.md(?=#|$)", rf"\1{ending}", str(link.attrs["href"])))
        return str(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))


def folder_of(language: str) -> Path:
    return bundled("docs") if language == "en" else bundled("docs", language)


def find(link: str, language: str) -> tuple[Page, str]:
    """The page and anchor in this language for an English link, such as `files.md#merging`.

    A page that has no translation is given in English.
    """
    name, _, anchor = link.partition("#")
    english, own = Page(folder_of("en") / name), Page(folder_of(language) / name)
    if not own.path.exists():
        return english, anchor
    anchors = {first.anchor: second.anchor for first, second in zip(english.headings, own.headings, strict=False)}
    return own, anchors.get(anchor, "")


def write_manual(folder: Path) -> None:
    """Write every page under `folder/manual`, and each language's first page beside that, to be found first."""
    for language, read_me in _READ_ME.items():
        source = folder_of(language)
        target = folder / "manual" / source.relative_to(folder_of("en"))
        target.mkdir(parents=True, exist_ok=True)
        if (source / "images").is_dir():
            shutil.copytree(source / "images", target / "images", dirs_exist_ok=True)
        for path in source.glob("*.md"):
            _write_page(Page(path), language, written := target / path.with_suffix(".html").name)
            if path.name == FIRST_PAGE:
                _write_page(Page(path), language, folder / read_me, base=written.relative_to(folder).as_posix())


def _write_page(page: Page, language: str, path: Path, base: str = "") -> None:
    head = f'<meta charset="utf-8"><title>{escape(page.headings[0].text)}</title><style>{_BROWSER_STYLE}</style>'
    head += f'<base href="{base}">' if base else ""
    text = f'<!DOCTYPE html>\n<html lang="{language}"><head>{head}</head><body>\n{page.html(".html")}</body></html>\n'
    path.write_text(text, encoding="utf-8")
