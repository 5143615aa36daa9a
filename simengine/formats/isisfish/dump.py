"""Read the tables of an H2 SQL dump. Nothing is executed: only CREATE TABLE and INSERT are looked at."""

import re
from dataclasses import dataclass, field

from simengine.errors import InputError, Problem
from simengine.formats.isisfish.archive import DUMP, MAX_DUMP_BYTES
from simengine.formats.isisfish.escapes import storable, unescaped

MAX_VALUES = 10_000_000
MAX_STATEMENTS = 2_000_000

_TEXT = r"[^']*+(?:''[^']*+)*+"
_TABLE = r'(?:"?\w++"?\.)?"?(\w++)"?'
_GAP = re.compile(r"(?:[\s;]++|--[^\n]*+|/\*.*?(?:\*/|\Z))*+", re.DOTALL)
_STATEMENT = re.compile(r"""(?:[^;'"]++|'[^']*+'|"[^"]*+")*+;""")
_CREATE = re.compile(rf"CREATE\s+(?:\w+\s+){{0,3}}TABLE\s+(?:IF NOT EXISTS\s+)?{_TABLE}\s*\(", re.IGNORECASE)
_INSERT = re.compile(rf"INSERT\s+INTO\s+{_TABLE}\s*+(?:\(([^()]*+)\)\s*+)?VALUES\s*+\(", re.IGNORECASE)
_VALUE = re.compile(
    rf"""\s*+(?:
        (?:TIMESTAMP\s*|DATE\s*|TIME\s*|X)?'(?P<text>{_TEXT})'
        | STRINGDECODE\('(?P<escaped>{_TEXT})'\)
        | U&'(?P<unicode>{_TEXT})'
        | SYSTEM_COMBINE_[CB]LOB\((?P<lob>\d++)\)
        | (?P<null>NULL)
        | (?P<infinite>POWER\(0,\ -1\)|\(-POWER\(0,\ -1\)\)|SQRT\(-1\))
        | (?P<word>[\w.+-]++)
    )\s*+(?:,|\)\s*+(?:,\s*+\(|;))""",
    re.VERBOSE | re.IGNORECASE,
)
_CODE_POINT = re.compile(r"\\(\\|\+0[0-9a-f]{5}|[0-9a-f]{4})", re.IGNORECASE)
_NOT_A_COLUMN = ("CONSTRAINT", "PRIMARY", "FOREIGN", "UNIQUE", "CHECK")
_LOBS = "SYSTEM_LOB_STREAM"

Values = list[str | None]


@dataclass
class Table:
    columns: list[str]
    rows: list[Values] = field(default_factory=list)


def read_dump(sql: str) -> dict[str, Table]:
    """Tables by name, with every value as text or None."""
    return _Reader(sql).tables()


class _Reader:
    def __init__(self, sql: str) -> None:
        self._sql = sql
        self._tables: dict[str, Table] = {}
        self._lobs: dict[str, list[tuple[int, str]]] = {}
        self._values = self._lob_characters = 0

    def _refusal(self, position: int, cause: str) -> InputError:
        return InputError(Problem(f"{DUMP}, line {self._sql.count(chr(10), 0, position) + 1}", cause))

    def tables(self) -> dict[str, Table]:
        sql, position = self._sql, 0
        for _ in range(MAX_STATEMENTS):
            gap = _GAP.match(sql, position)
            assert gap is not None
            if (position := gap.end()) == len(sql):
                self._tables.pop(_LOBS, None)
                return self._tables
            if insert := _INSERT.match(sql, position):
                position = self._insert(insert)
                continue
            statement = _STATEMENT.match(sql, position)
            if statement is None:
                raise self._refusal(
                    position, "This statement has no end: the dump is cut short, or is not SQL."
                )
            if sql[position : position + 6].upper() == "INSERT":
                raise self._refusal(position, "This INSERT cannot be read.")
            if create := _CREATE.match(sql, position):
                self._tables.setdefault(
                    create[1].upper(), Table(_columns(sql[create.end() : statement.end()]))
                )
            position = statement.end()
        raise self._refusal(
            position, f"The dump has more than {MAX_STATEMENTS:,} statements, which is the limit."
        )

    def _insert(self, insert: re.Match[str]) -> int:
        name, position = insert[1].upper(), insert.end()
        if (table := self._tables.get(name)) is None:
            raise self._refusal(
                position, f"Rows are given for the table {name}, which the dump does not create."
            )
        columns = _columns(insert[2]) if insert[2] else table.columns
        sql, row = self._sql, Values()
        while True:
            if (value := _VALUE.match(sql, position)) is None:
                raise self._refusal(
                    position, f"A value in the table {name} is damaged, or the dump is cut short."
                )
            self._values += 1
            if self._values > MAX_VALUES:
                raise self._refusal(
                    position, f"The dump has more than {MAX_VALUES:,} values, which is the limit."
                )
            row.append(self._value(value))
            position = value.end()
            if (end := sql[position - 1]) == ",":
                continue
            if len(row) != len(columns):
                cause = f"A row of the table {name} has {len(row)} values for {len(columns)} columns."
                raise self._refusal(value.start(), cause)
            if name == _LOBS:
                self._keep_lob(row, position)
            elif columns is table.columns or columns == table.columns:
                table.rows.append(row)
            else:
                self._values += len(table.columns)
                table.rows.append(list(map(dict(zip(columns, row, strict=True)).get, table.columns)))
            if end == ";":
                return position
            row = []

    def _keep_lob(self, row: Values, position: int) -> None:
        if len(row) < 3 or not re.fullmatch("[0-9]{1,9}", row[1] or ""):
            raise self._refusal(position, "A part of a long text has no number.")
        self._lobs.setdefault(row[0] or "", []).append((int(row[1] or 0), row[2] or ""))

    def _value(self, value: re.Match[str]) -> str | None:
        kind = value.lastgroup or ""
        written = value[kind]
        match kind:
            case "text" | "word":
                return written.replace("''", "'")
            case "escaped":
                return unescaped(written.replace("''", "'"))
            case "unicode":
                return storable(_CODE_POINT.sub(_code_point, written.replace("''", "'")))
            case "infinite":
                return (
                    "NaN" if "SQRT" in written.upper() else "-Infinity" if written[0] == "(" else "Infinity"
                )
            case "lob":
                if written not in self._lobs:
                    raise self._refusal(
                        value.start(), f"The long text {written[:20]} is missing from the dump."
                    )
                text = "".join(part for _, part in sorted(self._lobs[written]))
                self._lob_characters += len(text) + len(self._lobs[written])
                if self._lob_characters > MAX_DUMP_BYTES:
                    raise self._refusal(value.start(), "The dump's long texts are larger than the limit.")
                return text
        return None


def _code_point(match: re.Match[str]) -> str:
    return "\\" if match[1] == "\\" else chr(int(match[1], 16))


def _columns(definitions: str) -> list[str]:
    plain = re.sub(r"'[^']*+'|\([^()]*+\)", "", definitions)
    first_words = (re.match(r'\s*+"?(\w*)', definition) for definition in plain.split(","))
    return [word[1].upper() for word in first_words if word and word[0].strip().upper() not in _NOT_A_COLUMN]
