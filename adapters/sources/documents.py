"""XML and JSON replies as plain nested data, and paths into them."""

import json
import re
from collections import deque
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from adapters.errors import InputError, Unreadable
from adapters.files.text import decode

TEXT = "#text"
_TOO_DEEP = "it is nested too deeply"


def parse_json(body: bytes) -> Any:
    try:
        return json.loads(decode(body))
    except RecursionError:
        raise Unreadable(f"not usable JSON: {_TOO_DEEP}") from None
    except (ValueError, InputError) as error:
        raise Unreadable(f"not valid JSON: {error}") from None


def parse_xml(body: bytes) -> dict[str, Any]:
    """Elements become keys, repeated ones lists, and attributes keys that start with @."""
    try:
        declared = b"encoding" in body[:100]
        root = fromstring(body.lstrip() if declared else decode(body).lstrip())
        return {_local(root.tag): _nested(root)}
    except DefusedXmlException:
        raise Unreadable("the XML declares entities, which are refused") from None
    except RecursionError:
        raise Unreadable(f"not usable XML: {_TOO_DEEP}") from None
    except (ParseError, ValueError, LookupError, InputError) as error:
        raise Unreadable(f"not valid XML: {error}") from None


def parse_either(body: bytes) -> Any:
    return parse_xml(body) if body.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<") else parse_json(body)


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _nested(element: Element) -> Any:
    text = (element.text or "").strip()
    if not len(element) and not element.attrib:
        return text
    node: dict[str, Any] = {f"@{_local(name)}": value for name, value in element.attrib.items()}
    children: dict[str, list[Any]] = {}
    for child in element:
        children.setdefault(_local(child.tag), []).append(_nested(child))
    node |= {tag: values[0] if len(values) == 1 else values for tag, values in children.items()}
    return node | {TEXT: text} if text else node


def lookup(document: Any, path: str) -> Any:
    """Follow a path such as power.external.voltage or sensors/0/value. None where it leads nowhere."""
    if isinstance(document, dict) and path in document:
        document, path = document[path], ""
    for step in filter(None, re.split("[./]", path)):
        if isinstance(document, dict):
            document = document.get(step)
        elif isinstance(document, list) and step.isdecimal() and int(step) < len(document):
            document = document[int(step)]
        else:
            return None
    return document.get(TEXT, document) if isinstance(document, dict) else document


def objects(document: Any) -> Iterator[dict[str, Any]]:
    """Every object in the document, the shallowest first."""
    waiting = deque([document])
    while waiting:
        node = waiting.popleft()
        if isinstance(node, dict):
            yield node
            waiting.extend(node.values())
        elif isinstance(node, list):
            waiting.extend(node)


def search(document: Any, path: str) -> Any:
    """Like lookup, but the path may start at any depth."""
    return next((found for node in objects(document) if (found := lookup(node, path)) is not None), None)
