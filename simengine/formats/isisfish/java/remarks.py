"""Keep a comment on the line of the statement that it followed."""

from dataclasses import replace

from simengine.formats.isisfish.java.syntax import Java, comments
from simengine.formats.isisfish.java.tree import Assign, Block, If, Jump


def on_one_line(statement: Java, comment: Java) -> bool:
    parent = comment.parent
    assert parent is not None
    between = slice(statement.end_byte - parent.start_byte, comment.end_byte - parent.start_byte)
    return b"\n" not in (parent.text or b"")[between]


def remarked(block: Block, comment: Java) -> Block:
    """The block with a comment that followed its last statement."""
    lines = comments(comment)
    if len(lines) != 1 or not block:
        return [*block, *lines]
    last = block[-1]
    if isinstance(last, If):
        branch = "orelse" if last.orelse else "body"
        return [*block[:-1], replace(last, **{branch: remarked(getattr(last, branch), comment)})]  # type: ignore[arg-type]
    if isinstance(last, Assign | Jump) and not last.remark:
        return [*block[:-1], replace(last, remark=lines[0].text)]
    return [*block, *lines]
