"""A command's words as they are typed into a shell."""

import shlex

from flowbss.report.markup import escaped_bytes


def quoted(word: str) -> str:
    if word.isprintable():
        return shlex.quote(word)
    # What cannot be shown cannot be copied either; $'...' spells it in ASCII.
    spelled = (each if each.isprintable() and each not in "\\'" else escaped_bytes(each) for each in word)
    return f"$'{''.join(spelled)}'"
