"""The program's random streams, through the pipe in draws.cpp."""

import subprocess
from collections.abc import Iterable


class Draws:
    def __init__(self, pipe: subprocess.Popen[str], seed: int) -> None:
        self.pipe = pipe
        self.seed = seed

    def stream(self, purpose: str, *indices: int) -> "Draws":
        """Starts a stream, from which all draws come until the next one starts."""
        self._ask("stream", self.seed, f'"{purpose}"', *indices)
        return self

    def poisson(self, means: Iterable[float]) -> list[int]:
        return self._ask("poisson", *means)

    def heads(self, tosses: int) -> int:
        return self._ask("heads", tosses)[0]

    def below(self, bound: int) -> int:
        return self._ask("below", bound)[0]

    def permutation(self, size: int) -> list[int]:
        return self._ask("permutation", size)

    def _ask(self, *words: object) -> list[int]:
        assert self.pipe.stdin and self.pipe.stdout
        self.pipe.stdin.write(" ".join(map(str, words)) + "\n")
        self.pipe.stdin.flush()
        answer = self.pipe.stdout.readline()
        assert answer, f"the pipe ended at {words}"
        return [int(word) for word in answer.split()]
