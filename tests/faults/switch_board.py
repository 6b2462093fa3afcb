"""A file that every planted program maps: a byte that turns each fault on, and one that it sets
when it comes by the fault."""

from collections.abc import Iterable
from pathlib import Path

VARIABLE = "ELIPPS_SWITCH_BOARD"
SWITCHES = 1 << 14
HEADER = f"""#pragma once
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>

[[gnu::noinline]] inline volatile char* planted_board() {{
  static char all_off[2 * {SWITCHES}];
  const char* path = std::getenv("{VARIABLE}");
  if (path == nullptr) return all_off;
  const int file = ::open(path, O_RDWR);
  void* bytes = ::mmap(nullptr, sizeof all_off, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  ::close(file);
  return bytes == MAP_FAILED ? all_off : static_cast<char*>(bytes);
}}

inline bool planted(int number) {{
  static volatile char* const board = planted_board();
  if (board[{SWITCHES} + number] == 0) board[{SWITCHES} + number] = 1;
  return board[number] != 0;
}}
"""


def turn_on(board: Path, switches: Iterable[int]) -> None:
    content = bytearray(2 * SWITCHES)
    for switch in switches:
        content[switch] = 1
    board.unlink(missing_ok=True)  # a straggler keeps the old one
    board.write_bytes(content)


def take_reached(board: Path) -> list[int]:
    """The switches that were reached since the last call."""
    with board.open("r+b") as file:
        marks = file.read()[SWITCHES:]
        file.seek(SWITCHES)
        file.write(bytes(SWITCHES))
    return [switch for switch, mark in enumerate(marks) if mark]
