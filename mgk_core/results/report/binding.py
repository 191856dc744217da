"""Several reports as one document: a summary, a chapter for each, and their appendices at the end."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...common.errors import InputError
from .page import fill, require_report_libraries


@dataclass(frozen=True)
class Chapter:
    """`page` is one that base.html made. Users' text in it is escaped, so it cannot be taken for these marks."""

    title: str
    page: str
    in_summary: bool = False
    remark: str = ""  # what the summary must add to its answer

    @property
    def sentences(self) -> list[str]:
        """Its caution, if it has one, and its answer, as plain text."""
        answer = self._between('<p class="answer">', "</p>")
        found = [*re.findall('<p class="first">(.*?)</p>', self.page), *re.findall("<span>(.*?)</span>", answer, re.S)]
        return [html.unescape(sentence) for sentence in found]

    def body(self, number: int) -> str:
        return _with_own_ids(self._between("</header>", '<div class="signatures">'), number)

    def appendix(self, number: int) -> str:
        record = self._between('<section id="record">', "</section>")
        return _with_own_ids(record.partition("</h2>")[2], number)

    def _between(self, start: str, end: str) -> str:
        part, found, _ = self.page.partition(start)[2].partition(end)
        if not found:
            raise InputError(f"The page of '{self.title}' is damaged. Run that step again.")
        return part


def bind(title: str, chapters: Sequence[Chapter], notes: Sequence[str] = ()) -> str:
    require_report_libraries()
    return fill("study.html", {"title": title, "chapters": chapters, "notes": notes})


def _with_own_ids(markup: str, number: int) -> str:
    return re.sub(r'(<\w+ [^>]*?(?:\bid="|\bhref="#)[\w-]+)"', rf'\1-{number}"', markup)
