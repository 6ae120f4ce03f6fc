#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "control/management/features/commands.hpp"

namespace srhead::features {

// Completes the arguments that name an object, from the others and from the body.
using Namer = void (*)(Session& session, const Json& body);

// A command that makes a change and prints its outcome. A PUT takes the object's keys too.
Command write_command(std::string_view name, std::string_view help, std::vector<Argument> arguments,
                      const cli::Call& call, Namer name_object = nullptr);

// A command that writes an object of REST's again, with the given keys in place of its own.
Command change_command(std::string_view name, std::string_view help,
                       std::vector<Argument> arguments, const std::string& pattern,
                       Namer name_object = nullptr);

// The VRF is a key in the file, but a part of the object's name in REST.
std::string vrf_in(const Json& body);

inline constexpr const char* up_body = R"({"up": true})";
inline constexpr const char* down_body = R"({"up": false})";

}  // namespace srhead::features
