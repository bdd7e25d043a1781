"""Any status page in XML, JSON or text, read by rules in the config."""

import html
import re
from functools import cache
from typing import Any, Self

from pydantic import Field, SecretStr, field_validator, model_validator

from adapters.errors import InputError, Unreadable
from adapters.files.text import decode
from adapters.http import revealed
from adapters.sources.base import Context, Harvest, Polled, SourceSettings
from adapters.sources.documents import parse_json, parse_xml, search
from adapters.sources.pages import Pages, PageSettings
from adapters.sources.rules import UnitRule, check_rules, read_by_rules


class PageRule(UnitRule):
    path: str = ""
    pattern: str | None = None  # sought in the whole page, or in the value at `path`

    @model_validator(mode="after")
    def _finds_something(self) -> Self:
        if not (self.path or self.pattern):
            raise ValueError("needs a `path` into XML or JSON, or a `pattern` for text")
        try:
            if self.pattern and re.compile(self.pattern).groups != 1:
                raise ValueError("pattern needs one group in brackets round the value, as in 'Temp: (\\S+)'")
        except re.error as error:
            raise ValueError(f"pattern is not a regular expression: {error}") from None
        return self


class StatusPageSettings(SourceSettings, PageSettings):
    fields: dict[str, PageRule] = Field(min_length=1)
    headers: dict[str, SecretStr] = {}

    @field_validator("fields")
    @classmethod
    def _known(cls, rules: dict[str, PageRule]) -> dict[str, PageRule]:
        check_rules(rules)
        return rules

    def open(self, context: Context) -> Polled:
        return StatusPage(self, context)


def visible_text(page: str) -> str:
    return re.sub(r"[^\S\n]+", " ", html.unescape(re.sub(r"<[^<>]*>|&#\w{9,};?", " ", page)))


def read_page(station: str, body: bytes, rules: dict[str, PageRule]) -> Harvest:
    @cache
    def text() -> str:
        try:
            return decode(body).replace("\r\n", "\n").replace("\r", "\n")
        except InputError as error:
            raise Unreadable(str(error)) from None

    @cache
    def document() -> Any:
        return parse_xml(body) if b"<" in body.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] else parse_json(body)

    def find(field: str) -> Any:
        rule = rules[field]
        found = search(document(), rule.path) if rule.path else text()
        if found is None or not rule.pattern:
            return found
        pattern = re.compile(rule.pattern, re.MULTILINE)
        match = pattern.search(str(found)) or pattern.search(visible_text(str(found)))
        return match and match[1]

    harvest = read_by_rules(station, rules, find)
    if not harvest.readings and all(not rule.path and find(field) is None for field, rule in rules.items()):
        raise Unreadable("; ".join(harvest.problems))  # text has no fields, so this may be the right page, garbled
    return harvest


class StatusPage(Polled):
    def __init__(self, settings: StatusPageSettings, context: Context) -> None:
        self._rules = settings.fields
        self._station = context.name
        self._pages = Pages(settings, context, revealed(settings.headers))

    async def poll(self) -> Harvest:
        return read_page(self._station, (await self._pages.get()).ok_body(), self._rules)

    async def close(self) -> None:
        await self._pages.close()
