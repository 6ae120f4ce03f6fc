#include <iostream>
#include <sstream>

#include "control/cli/command_line.hpp"
#include "control/cli/session.hpp"
#include "control/management/config/printable.hpp"
#include "control/management/features/commands.hpp"

namespace {

using srhead::cli::Exit;

Exit complain(const std::exception& error, Exit code) {
  std::istringstream lines(error.what());
  for (std::string line; std::getline(lines, line);)
    std::cerr << "srheadctl: " << srhead::config::printable(line) << '\n';
  return code;
}

Exit run(int count, char** words) {
  using namespace srhead::cli;
  try {
    const auto parsed = parse_command_line(srhead::features::all_commands(), count, words);
    if (const auto* code = std::get_if<Exit>(&parsed)) return *code;
    const auto& invocation = std::get<Invocation>(parsed);
    Session session(invocation);
    invocation.command->run(session);
    if (!std::cout.flush()) throw Failure(Exit::refused, "cannot write to the standard output");
    return Exit::success;
  } catch (const Failure& failure) {
    return complain(failure, failure.code());
  } catch (const std::exception& error) {
    return complain(error, Exit::refused);
  }
}

}  // namespace

int main(int count, char** words) { return static_cast<int>(run(count, words)); }
