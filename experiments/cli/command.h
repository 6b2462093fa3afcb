// A subcommand as data, so that only parser.cpp has to compile the argument parser.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace elipps::cli {

inline constexpr int kAsExpected = 0;
inline constexpr int kCheckFailed = 1;
inline constexpr int kBadInput = 2;  // also what an escaping InputError gives

struct Option {
  std::string name;  // "--out", or "IMAGE" for a positional argument
  std::string help;
  std::variant<bool*, int*, double*, std::uint64_t*, std::string*, std::optional<int>*,
               std::optional<double>*, std::optional<std::uint64_t>*, std::vector<std::string>*>
      target;
  bool required = false;
};

inline Option required(Option option) {
  option.required = true;
  return option;
}

struct Invocation {
  std::vector<std::string> command;
  std::map<std::string, std::string> libraries;
};

struct Command {
  std::string name;
  std::string help;
  std::vector<Option> options;  // their targets live in state that `run` owns
  std::function<int(const Invocation&)> run;
};

Option threads_option(std::optional<int>& threads);
int thread_count(const std::optional<int>& threads);

struct Program {
  std::vector<std::vector<Command>> commands;
  std::map<std::string, std::string> libraries;  // beyond those that every program has
};

// Parses the arguments, runs the command that they name, and gives the exit status.
int run_program(const Program& program, int argc, char** argv);

std::vector<Command> operator_commands();  // project, fbp
std::vector<Command> check_commands();     // check
std::vector<Command> setup_commands();     // mask, example
std::vector<Command> simulate_commands();  // simulate
std::vector<Command> report_commands();    // report, merge
std::vector<Command> scan_commands();      // import, held-out

}  // namespace elipps::cli
