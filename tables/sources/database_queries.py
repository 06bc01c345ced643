"""A `query` only reads. Where the database does not see to that, its text must show it."""

import re

from ...locations.dialects import MYSQL, dialect_named

READS = ("SELECT", "WITH", "VALUES", "TABLE", "FROM", "PIVOT", "UNPIVOT")
# SQL Server needs no semicolon between statements, so these count wherever they stand.
CHANGES = {
    *(
        "INSERT",
        "UPDATE",
        "DELETE",
        "MERGE",
        "TRUNCATE",
        "DROP",
        "ALTER",
        "CREATE",
        "GRANT",
        "REVOKE",
        "DENY",
    ),
    *("COMMIT", "ROLLBACK", "EXEC", "EXECUTE"),
}

# Comments, strings and quoted names. MySQL runs what stands in /*! */.
_STANDARD = r"""--[^\r\n]*|/\*.*?\*/|'[^']*'|"[^"]*"|`[^`]*`"""
_MYSQL = r"""(?:--\s|#)[^\n]*|/\*(?!M?!).*?\*/|'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`"""
_INERT = dict.fromkeys(MYSQL, _MYSQL) | {"mssql": rf"{_STANDARD}|\[[^\]]*\]"}


def fault_in(query: str, dialect_name: str) -> str | None:
    dialect = dialect_named(dialect_name)
    code = re.sub(_INERT.get(dialect_name, _STANDARD), " ", query, flags=re.DOTALL)
    words = re.findall(r"\w+|;", code.upper().strip("; \t\r\n"))
    if not words or words[0] not in READS:
        return "The query must be a SELECT."
    if dialect.one_statement and dialect.read_only:
        return None
    if ";" in words:
        return "The query must be a single SELECT."
    barred = {"INTO"} if dialect.read_only else {"INTO", *CHANGES}
    if word := next((word for word in words if word in barred), None):
        return f"The query must only read, but it has {word}. If that is a name, put it in quotes."
    return None
