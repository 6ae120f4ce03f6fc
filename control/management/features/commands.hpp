#pragma once

#include <string>

#include "control/cli/session.hpp"
#include "control/management/features/table.hpp"

// What every feature's commands.cpp includes.
namespace srhead::features {

using cli::Argument;
using cli::cell;
using cli::Column;
using cli::Command;
using cli::Commands;
using cli::details;
using cli::Exit;
using cli::Failure;
using cli::limit_argument;
using cli::Session;
using cli::Table;

// The help, the completion and the manual page all come from this list.
const Commands& all_commands();

inline constexpr Argument vrf_argument{Argument::Kind::query, "vrf", "The VRF", "vrfs:name"};
inline constexpr Argument color_argument{Argument::Kind::word, "color", "The policy's colour",
                                         "policies:color"};
inline constexpr Argument endpoint_argument{Argument::Kind::word, "endpoint",
                                            "The policy's endpoint", "policies:endpoint"};
inline constexpr Argument peer_argument{Argument::Kind::word, "peer",
                                        "The peer's address, or ADDRESS@VRF", "bgp/peers:peer"};
inline constexpr Argument port_argument{Argument::Kind::word, "port", "The port's name",
                                        "ports:name"};

// ADDRESS or ADDRESS@VRF, of a peer in an answer.
std::string peer_name(const Json& peer);

}  // namespace srhead::features
