"""Plain tables, which read as well in a file as on a terminal."""

import shutil
import textwrap


def print_table(rows: list[tuple[str, str]]) -> None:
    """Names and their descriptions, side by side."""
    indent = max((len(name) for name, _ in rows), default=0) + 2
    width = max(shutil.get_terminal_size((200, 0)).columns, indent + 20)
    for name, text in rows:
        print(
            textwrap.fill(
                text or "-", width, initial_indent=name.ljust(indent), subsequent_indent=" " * indent
            )
        )


def print_columns(columns: list[list[str]], texts: int) -> None:
    """The first `texts` columns are set to the left, and the others, which hold numbers, to the right."""
    padded = [
        [(cell.ljust if index < texts else cell.rjust)(max(map(len, column))) for cell in column]
        for index, column in enumerate(columns)
    ]
    for row in zip(*padded, strict=True):
        print("  ".join(row).rstrip())
