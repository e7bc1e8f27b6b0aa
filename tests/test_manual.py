"""The manual's links lead somewhere, and its two languages say the same."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

import pytest

from fms_app.presentation.manual import Page, folder_of, write_manual

ROOT = Path(__file__).parent.parent
ENGLISH, JAPANESE = folder_of("en"), folder_of("ja")
FOR_DEVELOPERS = {"bundle.md", "development.md", "performance.md"}
TWINS = sorted({path.name for path in [*ENGLISH.glob("*.md"), *JAPANESE.glob("*.md")]} - FOR_DEVELOPERS)
PAGES = [ROOT / "README.md", *sorted(ENGLISH.rglob("*.md"))]
COUNTED = {"tr_open": "table rows", "list_item_open": "list items", "fence": "code blocks", "image": "pictures"}


@dataclass
class Section:
    """What stands under one heading, and must be the same in both languages."""

    counts: Counter = field(default_factory=Counter)
    code: set = field(default_factory=set)
    links: set = field(default_factory=set)
    numbers: set = field(default_factory=set)


def every_token(page):
    return [each for token in page.tokens() for each in (token, *(token.children or ()))]


def target(page, token):
    name, _, anchor = unquote(token.attrs.get("href") or token.attrs["src"]).partition("#")
    return (page.path.parent / name).resolve() if name else page.path, anchor


def is_local(token):
    return token.type in ("link_open", "image") and "://" not in token.attrs.get("href", "")


def sections(page):
    found = []
    for token in every_token(page):
        if token.type == "heading_open":
            found.append(Section())
        elif token.type in COUNTED:
            found[-1].counts[COUNTED[token.type]] += 1
        elif token.type == "code_inline":
            found[-1].code.add(token.content)
        elif token.type == "text":
            found[-1].numbers |= set(re.findall(r"[0-9]+(?:\.[0-9]+)*", re.sub(r",(?=\d{3})", "", token.content)))
        elif is_local(token):
            path, anchor = target(page, token)
            anchors = [each.anchor for each in Page(path).headings] if anchor and path.exists() else []
            found[-1].links.add((path.name, anchors.index(anchor) if anchor in anchors else anchor))
    return found


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_every_link_leads_somewhere(path):
    page, broken = Page(path), []
    for token in filter(is_local, every_token(page)):
        file, anchor = target(page, token)
        if not file.exists() or (anchor and anchor not in [each.anchor for each in Page(file).headings]):
            broken.append(f"{file.name}#{anchor}")
    assert not broken


@pytest.mark.parametrize("name", TWINS)
def test_the_two_languages_are_in_step(name):
    english, japanese = Page(ENGLISH / name), Page(JAPANESE / name)
    assert [each.level for each in english.headings] == [each.level for each in japanese.headings]
    faults = []
    for heading, first, second in zip(english.headings, sections(english), sections(japanese), strict=True):
        differences = {
            "counts": (first.counts - second.counts) + (second.counts - first.counts),
            "code": first.code ^ second.code,
            "links": first.links ^ second.links,
            "numbers": first.numbers - second.numbers,  # Japanese writes digits where English has words
        }
        faults += [f"{heading.text}: {what} {which}" for what, which in differences.items() if which]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("name", TWINS)
def test_a_japanese_page_reads_as_japanese(name):
    tokens = every_token(Page(JAPANESE / name))
    assert not [each for each in tokens if each.type == "softbreak"], "a break in a paragraph is drawn as a space"
    texts = [each.content for each in tokens if each.type == "text"]
    assert not [text for text in texts if "**" in text]
    assert sum(not text.isascii() for text in texts) > len(texts) / 3


def test_the_code_cites_pages_and_headings_that_exist():
    missing = []
    for path in (ROOT / "fms_app").rglob("*.py"):
        text = " ".join(path.read_text(encoding="utf-8").split())
        for name, heading in re.findall(r'docs/([\w-]+\.md)(?:, "([^"]+)")?', text):
            page = Page(ENGLISH / name)
            if not page.path.exists() or (heading and heading not in [each.text for each in page.headings]):
                missing.append((path.name, name, heading))
    assert not missing


def test_the_pages_for_a_browser_link_to_one_another(tmp_path):
    write_manual(tmp_path)
    assert {each.name for each in tmp_path.iterdir()} == {"README.html", "はじめに.html", "manual"}
    for path in tmp_path.rglob("*.html"):
        text = path.read_text(encoding="utf-8")
        base = path.parent / found[1] if (found := re.search(r'<base href="(.*?)"', text)) else path
        for link in re.findall(r'<(?:a href|img src)="([^":]*)"', text):
            name, _, anchor = unquote(link).partition("#")
            file = base.parent / name if name else base
            assert file.exists(), (path.name, link)
            assert not anchor or f'id="{anchor}"' in file.read_text(encoding="utf-8"), (path.name, link)
