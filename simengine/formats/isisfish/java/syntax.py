"""Parse Java with tree-sitter, and look at its nodes."""

import re
from collections.abc import Iterator
from functools import cache

import tree_sitter_java
from tree_sitter import Language, Node, Parser

from simengine.formats.isisfish.java.tree import Comment, Untranslatable

Java = Node


@cache
def _language() -> Language:
    return Language(tree_sitter_java.language())


def parsed(java: str) -> Java:
    parser = Parser(_language())
    root = parser.parse(java.encode() + b"\n").root_node
    if not root.has_error:
        return root
    # A new equation holds a bare 0.
    if not (bare := parser.parse(f"return {java}\n;".encode()).root_node).has_error:
        return bare
    wrong = next((node for node in descendants(root) if node.is_error or node.is_missing), root)
    line = java.encode().count(b"\n", 0, wrong.start_byte) + 1
    raise Untranslatable(f"line {line} is not valid Java")


def source(node: Java) -> str:
    return (node.text or b"").decode(errors="replace")


def field(node: Java, name: str) -> Java:
    if (child := node.child_by_field_name(name)) is None:
        raise Untranslatable(f"a {node.type.replace('_', ' ')} has no {name}")
    return child


def is_comment(node: Java) -> bool:
    return node.type in ("line_comment", "block_comment")


def parts(node: Java) -> list[Java]:
    return [child for child in node.named_children if not is_comment(child)]


def descendants(node: Java) -> Iterator[Java]:
    pending = [node]
    while pending:
        yield (node := pending.pop())
        pending += reversed(node.children)


def comments(node: Java) -> list[Comment]:
    """The lines of the comments in a node."""
    if not re.search(rb"/[/*]", node.text or b""):
        return []
    lines = []
    for comment in filter(is_comment, descendants(node)):
        body = source(comment)[2:].removesuffix("*/") if comment.type == "block_comment" else source(comment)
        lines += [line.strip().strip("*").lstrip("/").strip() for line in body.splitlines()]
    return [Comment(line) for line in lines if line]


def written_to(node: Java) -> set[str]:
    """The variables, arrays included, that are assigned after their declaration."""
    found = set()
    for each in descendants(node):
        if each.type in ("assignment_expression", "update_expression"):
            target = parts(each)[0]
            while target.type in ("array_access", "parenthesized_expression"):
                target = parts(target)[0]
            found.add(source(target))
    return found
