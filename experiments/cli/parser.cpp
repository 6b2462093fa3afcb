#include <CLI/CLI.hpp>
#include <charconv>
#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <sstream>
#include <type_traits>

#include "elipps/core/error.h"
#include "elipps/core/io/folders/stop_signal.h"
#include "elipps/core/memory.h"
#include "elipps/core/terminal.h"
#include "elipps/core/training/context.h"
#include "elipps/experiments/cli/command.h"
#include "elipps/experiments/cli/standard_streams.h"
#include "elipps/reports/provenance.h"

namespace elipps::cli {
namespace {

template <class T>
struct Unwrapped {
  using Type = T;
};
template <class T>
struct Unwrapped<std::optional<T>> {
  using Type = T;
};

// CLI11 would read 010 as octal and wrap -1 round to a huge seed.
template <class Number>
Number parse_number(const std::string& name, const std::string& text) {
  Number value{};
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error == std::errc() && stop == end) return value;
  const char* kind = std::is_unsigned_v<Number>   ? "a nonnegative whole number"
                     : std::is_integral_v<Number> ? "a whole number"
                                                  : "a number";
  throw CLI::ValidationError(name, "\"" + text + "\" is not " + kind + " in range");
}

template <class T>
CLI::Option* declare(CLI::App& app, const Option& option, T* target) {
  using Value = typename Unwrapped<T>::Type;
  if constexpr (std::is_same_v<T, bool>) {
    return app.add_flag(option.name, *target, option.help);
  } else if constexpr (std::is_arithmetic_v<Value>) {
    const auto store = [target, name = option.name](const std::string& text) {
      *target = parse_number<Value>(name, text);
    };
    return app.add_option_function<std::string>(option.name, store, option.help)
        ->type_name(std::is_integral_v<Value> ? "N" : "X");
  } else {
    return app.add_option(option.name, *target, option.help)->check([](const std::string& text) {
      return text.empty() ? "must not be empty" : "";
    });
  }
}

int run(const Program& program, int argc, char** argv) {
  CLI::App app("Verify and reproduce ELIPPS, or try it on your own set-up.", "elipps");
  app.set_version_flag("--version", program_version());
  app.require_subcommand(1);
  std::vector<Command> commands;
  for (const auto& group : program.commands)
    commands.insert(commands.end(), group.begin(), group.end());
  for (const Command& command : commands) {
    CLI::App* parser = app.add_subcommand(command.name, command.help);
    for (const Option& option : command.options) {
      std::visit([&](auto* target) { declare(*parser, option, target)->required(option.required); },
                 option.target);
    }
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    std::ostringstream complaint;  // it quotes the arguments
    const bool is_help = app.exit(error, std::cout, complaint) == 0;
    print_err("{}", complaint.str());
    return is_help ? kAsExpected : kBadInput;
  }
  Invocation invocation{{argv, argv + argc}, {ELIPPS_LIBRARY_VERSIONS}};
  invocation.command[0] = "elipps";
  invocation.libraries.insert(program.libraries.begin(), program.libraries.end());
  for (const Command& command : commands) {
    if (app.got_subcommand(command.name)) return command.run(invocation);
  }
  return kBadInput;
}

int complain(const std::exception& error, int status) {
  // A signal may have caused the error, by ending a child or a rank.
  { const WithoutStop stops_if_due; }
  const bool ran_out = is_shortage(error);
  std::cerr << "elipps: " << printable(ran_out ? describe_shortage(error) : error.what()) << '\n';
  if (stop_was_signalled()) return kStatusAfterStop;
  return ran_out ? kBadInput : status;
}

// Memory can also run out where no exception may leave, in a destructor or in a library's thread.
void explain_shortage_at_termination() {
  static const std::terminate_handler usual = std::set_terminate([] {
    try {
      if (const auto thrown = std::current_exception()) std::rethrow_exception(thrown);
    } catch (const std::exception& error) {
      if (is_shortage(error)) {
        std::fputs("elipps: ran out of memory; lower the size of the job, or --threads\n", stderr);
        std::_Exit(kBadInput);
      }
    }
    usual();
  });
}

}  // namespace

int run_program(const Program& program, int argc, char** argv) {
  explain_shortage_at_termination();
  try {
    return with_checked_streams([&] {
      heed_stop_signals();
      return run(program, argc, argv);
    });
  } catch (const Interrupted& error) {
    return complain(error, kStatusAfterStop);
  } catch (const InputError& error) {
    return complain(error, kBadInput);
  } catch (const std::filesystem::filesystem_error& error) {
    return complain(error, kBadInput);
  } catch (const std::exception& error) {
    return complain(error, kCheckFailed);
  }
}

}  // namespace elipps::cli
