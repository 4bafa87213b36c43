"""Names and their descriptions, side by side."""

import shutil
import textwrap


def print_table(rows: list[tuple[str, str]]) -> None:
    indent = max(len(name) for name, _ in rows) + 2
    width = max(shutil.get_terminal_size((200, 0)).columns, indent + 20)
    for name, text in rows:
        print(
            textwrap.fill(
                text or "-", width, initial_indent=name.ljust(indent), subsequent_indent=" " * indent
            )
        )
