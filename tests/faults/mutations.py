"""Every site in the C++ sources where one of four operators applies, in an order drawn by a seed.

No compiler is needed, since clang-format puts spaces around an operator exactly if it is binary.
"""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from fault import Fault

FOLDERS = ("core", "experiments")
ARITHMETIC = [("+", "-"), ("*", "/"), ("+=", "-="), ("*=", "/=")]
COMPARISON = [("<", "<="), (">", ">="), ("==", "!=")]
LOGIC = [("&&", "||")]
SWAPS = {a: b for pair in ARITHMETIC + COMPARISON + LOGIC for a, b in (pair, pair[::-1])}
# The fourth operator deletes a call, an assignment, a throw, a break or a continue.

ASSIGNMENTS = "= += -= *= /= %= &= |= ^= <<= >>="
TIGHTEST_FIRST = ["* / %", "+ -", "<< >>", "<=>", "< <= > >=", "== !=", "&", "^", "|", "&&", "||"]
LEVELS = {
    operator: level
    for level, row in enumerate([*TIGHTEST_FIRST, f"? : {ASSIGNMENTS}"])
    for operator in row.split()
}
AT_COMPILE_TIME = {"constexpr", "static_assert", "requires", "template", "using", "case"}
NOT_DELETED = {"if", "for", "while", "else", "return", "auto", "operator", *AT_COMPILE_TIME}
TOKEN = re.compile(
    r"""(?P<skipped>//[^\n]*|/\*.*?\*/|\#(?:\\\n|[^\n])*)
    |R"(?P<tag>\w*)\(.*?\)(?P=tag)"|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])+'
    |\d(?:[eEpP][-+]|[\w.'])*|\w+|(?<=\s)(?:<=>|<<=?|>>=?|[<>]=)|->|::|\+\+|--|&&|\|\|
    |[-+*/%&|^!=]=|\S""",
    re.VERBOSE | re.DOTALL,
)


@dataclass
class Token:
    text: str
    start: int
    end: int
    level: int | None  # of a binary operator
    opener: int | None = None  # of the innermost bracket around it
    partner: int | None = None  # of a bracket
    is_block: bool = False  # of a brace that is no initialiser


def tokens_of(source: str) -> list[Token]:
    tokens: list[Token] = []
    openers: list[int] = []
    for match in TOKEN.finditer(source):
        if match["skipped"]:
            continue
        text, (start, end) = match[0], match.span()
        after_space = source[start - 1 : start].isspace()
        is_spaced = after_space and source[end : end + 1].isspace()
        token = Token(text, start, end, LEVELS.get(text) if is_spaced else None)
        before = tokens[-1].text if tokens else ""
        is_angle = text in ("<", ">") and token.level is None and before != "operator"
        if text in (")", "]", "}") or (is_angle and text == ">"):
            token.partner = openers.pop()
            tokens[token.partner].partner = len(tokens)
            token.is_block = tokens[token.partner].is_block
        token.opener = openers[-1] if openers else None
        if text in ("(", "[", "{") or (is_angle and text == "<"):
            token.is_block = (
                text == "{" and after_space and before not in ("=", ",", "(", "{", "return")
            )
            openers.append(len(tokens))
        tokens.append(token)
    return tokens


def starts_statement(tokens: list[Token], index: int) -> bool:
    before = tokens[index - 1]
    if before.text == ")" and before.partner is not None:
        return tokens[before.partner - 1].text in ("if", "for", "while", "constexpr")
    return before.text in (";", "else") or before.is_block


def runs_at_compile_time(tokens: list[Token], index: int) -> bool:
    while index > 0 and not starts_statement(tokens, index):
        index -= 1
        token = tokens[index]
        if token.partner is not None and token.partner < index:
            index = token.partner
        elif token.text in AT_COMPILE_TIME or (token.text == "<" and token.level is None):
            return True
    return False


def operands(tokens: list[Token], index: int, level: int) -> tuple[int, int]:
    """The first token of the left operand, and the last of the right one."""
    first = last = index
    while not starts_statement(tokens, first):
        token = tokens[first - 1]
        if token.text in (",", "return", "throw") or (token.level or 0) > level:
            break
        if token.partner is not None and token.partner >= first:
            break
        first = first - 1 if token.partner is None else token.partner
    takes_rest = level == LEVELS["="]
    while True:
        token = tokens[last + 1]
        if token.text in (",", ";") or (token.partner is not None and token.partner <= last):
            return first, last
        if token.level is not None and token.level >= level and not takes_rest:
            return first, last
        last = last + 1 if token.partner is None else token.partner


def deletable_end(tokens: list[Token], first: int) -> int | None:
    """The `;` of the statement, unless it declares, returns or branches."""
    word, opener = tokens[first].text, tokens[first].opener
    if opener is None or not tokens[opener].is_block or not starts_statement(tokens, first):
        return None
    if not re.fullmatch(r"[a-z_]\w*|\+\+|--|\*", word) or word in NOT_DELETED:
        return None
    shape, index = "", first  # its outermost tokens, with n for a name
    while (token := tokens[index]).text != ";":
        if token.is_block and "=" not in shape or (token.partner or index) < index:
            return None
        shape += "n" if re.fullmatch(r"\w+", token.text) else token.text
        index = (token.partner or index) + 1
    is_effect = re.fullmatch(r"(\+\+|--|\*)?n((::|\.|->)n|[(\[<])*(\+\+|--|[-+*/|&^]?=.+)?", shape)
    return index if word == "throw" or is_effect else None


def sites_in(source: str) -> Iterator[tuple[int, int, str]]:
    """The start and end of each site, and the text that replaces it."""
    tokens = tokens_of(source)

    def one_line(first: int, last: int) -> str:
        return "".join(
            " " * (i > first and tokens[i].start > tokens[i - 1].end) + tokens[i].text
            for i in range(first, last + 1)
        )

    for index, token in enumerate(tokens):
        if (end := deletable_end(tokens, index)) is not None:
            yield token.start, tokens[end].end, ""
        if token.level is None or token.text not in SWAPS or runs_at_compile_time(tokens, index):
            continue
        first, last = operands(tokens, index, token.level)
        own = [one.text for one in tokens[first : last + 1] if one.opener == token.opener]
        if token.text in ("+", "+=", "/") and any(text.endswith('"') for text in own):
            continue  # it joins strings or paths
        left, right = one_line(first, index - 1), one_line(index + 1, last)
        if token.text == "||":
            left, right = f"({left})", f"({right})"
        yield tokens[first].start, tokens[last].end, f"{left} {SWAPS[token.text]} {right}"


def shuffled_mutants(root: Path, seed: int, first_switch: int) -> list[Fault]:
    """Sorted by a hash of seed, file and text, so that an edit elsewhere leaves the order alone."""
    mutants = {}
    for path in sorted(path for folder in FOLDERS for path in (root / folder).rglob("*.cpp")):
        file, source = path.relative_to(root).as_posix(), path.read_text()
        seen: Counter[tuple[str, str]] = Counter()
        for start, end, new in sites_in(source):
            old = source[start:end]
            seen[old, new] += 1
            key = hashlib.sha256(f"{seed} {file} {old} {new} {seen[old, new]}".encode()).hexdigest()
            line = source.count("\n", 0, start) + 1
            mutants[key] = Fault(f"{path.stem}-{key[-6:]}", file, old, new, start, line, 0)
    ranked = enumerate(sorted(mutants), first_switch)
    return [replace(mutants[key], switch=switch) for switch, key in ranked]
