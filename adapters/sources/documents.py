"""XML and JSON replies as plain nested data, and paths into them."""

import json
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import XML, Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from adapters.errors import InputError, Unreadable
from adapters.files.text import decode
from adapters.values import NOT_FINITE

TEXT = "#text"
_TOO_DEEP = "it is nested too deeply"
_STRING_OR_NO_NUMBER = re.compile(
    rf'("(?:[^"\\]++|\\.)*+"?)|(?<![\w.])(?:{NOT_FINITE}|undefined|-?\d{{400,}}+)', re.IGNORECASE | re.DOTALL
)


def parse_json(body: bytes) -> Any:
    """A bare nan or inf becomes null, since one sensor's fault must not cost the whole reply."""
    try:
        text = decode(body)
        try:
            return json.loads(text)
        except ValueError:
            return json.loads(_STRING_OR_NO_NUMBER.sub(lambda match: match[1] or "null", text), strict=False)
    except RecursionError:
        raise Unreadable(f"not usable JSON: {_TOO_DEEP}") from None
    except (ValueError, InputError) as error:
        raise Unreadable(f"not valid JSON: {error}") from None


def parse_xml(body: bytes) -> dict[str, Any]:
    """Elements become keys, repeated ones lists, and attributes keys that start with @."""
    try:
        declared = b"encoding" in body[:100]
        # Entities need a "<!". Without one, the standard parser is as safe and several times faster.
        parse = fromstring if b"<!" in body or b"\0" in body else XML
        root = parse(body.lstrip() if declared else decode(body).lstrip())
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
    text = element.text.strip() if element.text else ""
    if not len(element) and not element.attrib:
        return text
    node: dict[str, Any] = {f"@{_local(name)}": value for name, value in element.items()}
    for child in element:
        tag, value = _local(child.tag), _nested(child)
        if tag not in node:
            node[tag] = value
        elif isinstance(node[tag], list):
            node[tag].append(value)
        else:
            node[tag] = [node[tag], value]
    return node | {TEXT: text} if text else node


@lru_cache(maxsize=1024)
def _steps(path: str) -> tuple[str, ...]:
    return tuple(filter(None, re.split("[./]", path)))


def lookup(document: Any, path: str) -> Any:
    """Follow a path such as power.external.voltage or sensors/0/value. None where it leads nowhere."""
    for step in (path,) if isinstance(document, dict) and path in document else _steps(path):
        if isinstance(document, dict):
            document = document.get(step)
        elif isinstance(document, list) and step.isdecimal() and int(step) < len(document):
            document = document[int(step)]
        else:
            return None
    return document.get(TEXT, document) if isinstance(document, dict) else document


def holds(document: dict[str, Any], path: str) -> bool:
    """Whether a path leads to a value or to a null, even one on the way."""
    node: Any = document
    for step in (path,) if path in document else _steps(path):
        if isinstance(node, list):
            node = {str(index): item for index, item in enumerate(node)}
        if not isinstance(node, dict) or step not in node:
            return node is None
        node = node[step]
    return True


def count_leaves(record: dict[str, Any]) -> int:
    """How many values a record holds at any depth. A list or an empty object counts as one."""
    nodes, leaves = [record], 0
    for node in nodes:
        branches = [child for child in node.values() if isinstance(child, dict) and child]
        nodes += branches
        leaves += len(node) - len(branches)
    return leaves


def objects(document: Any) -> list[dict[str, Any]]:
    """Every object in the document, the shallowest first."""
    nodes = [document]
    for node in nodes:
        if isinstance(node, dict | list):
            nodes += [child for child in (node.values() if isinstance(node, dict) else node) if type(child) is not str]
    return [node for node in nodes if isinstance(node, dict)]


def finder(*documents: Any) -> Callable[[str], Any]:
    """Like lookup, but a path may start at any depth of any of the documents."""
    nodes = [node for document in documents for node in objects(document)]
    keys = set().union(*nodes)

    def find(path: str) -> Any:
        first = (_steps(path) or (path,))[0]
        if first in keys or path in keys:
            for node in nodes:
                if (first in node or path in node) and (found := lookup(node, path)) is not None:
                    return found
        return None

    return find


def search(document: Any, path: str) -> Any:
    return finder(document)(path)
