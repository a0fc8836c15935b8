"""Limits on the depth of a TOML file and the length of its numbers, checked before it is parsed.

The parser's time and memory grow with the square of a dotted key's length, and whatever later
walks through a deep table runs out of stack.
"""

import re

from vantenna.core.errors import InputError

#: The most parts in a dotted key, and the most brackets open at once; far above real use.
_MAX_DEPTH = 10
#: The most characters in a whole number. Python cannot print, or make a float of, a huge one.
_MAX_DIGITS = 100

# The closing quotes are optional, so that a string with none is scanned only once.
_STRING_OR_COMMENT = re.compile(
    "|".join(
        [
            r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}',
            r"'''(?:[^']|'(?!''))*+'{0,5}",
            r'"(?:[^"\\\n]|\\.)*+"?',
            r"'[^'\n]*+'?",
            r"#[^\n]*+",
        ]
    ),
    re.DOTALL,
)
_LONG_DOTTED_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{_MAX_DEPTH}}}")
_LONG_INTEGER = re.compile(rf"(?<![\w.])\d\w{{{_MAX_DIGITS}}}")
_BRACKET = re.compile(r"[\[\]{}]")


def check_toml_limits(text: str, name: str) -> None:
    """Raise `InputError`, naming the file and line, if the text is beyond a limit."""
    # Each string or comment becomes one plain word, and the lines keep their numbers.
    bare = _STRING_OR_COMMENT.sub(lambda match: "x" + "\n" * match[0].count("\n"), text)

    def refusal(place: int, problem: str) -> InputError:
        line = bare.count("\n", 0, place) + 1
        return InputError(f"{name}, line {line}: {problem}. Check that it is the right file.")

    if key := _LONG_DOTTED_KEY.search(bare):
        raise refusal(key.start(), f"a key has more than {_MAX_DEPTH} dotted parts")
    if number := _LONG_INTEGER.search(bare):
        raise refusal(number.start(), f"a number has more than {_MAX_DIGITS} digits")
    depth = 0
    for bracket in _BRACKET.finditer(bare):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > _MAX_DEPTH:
            problem = f"arrays or tables are nested more than {_MAX_DEPTH} deep, or are not closed"
            raise refusal(bracket.start(), problem)
