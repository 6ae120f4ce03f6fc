#include <fmt/ranges.h>
#include <unistd.h>

#include <fstream>
#include <iostream>
#include <sstream>

#include "control/base/text.hpp"
#include "control/management/features/commands.hpp"
#include "control/management/features/inspect/pcap.hpp"

namespace srhead::features {
namespace {

std::string frame_from_file(const std::string& file, const std::string& number) {
  const auto wanted = number.empty() ? 1 : parse_number<uint32_t>(number).value_or(0);
  if (wanted == 0) throw Failure(Exit::usage, "--number counts the frames from 1");
  try {
    inspect::CaptureFile capture(file);
    for (uint32_t seen = 1; const auto frame = capture.next(); ++seen) {
      if (seen == wanted) return fmt::format("{:02x}", fmt::join(frame->bytes, ""));
    }
  } catch (const std::runtime_error& error) {
    throw Failure(Exit::usage, error.what());
  }
  throw Failure(Exit::usage, fmt::format("{} has no frame {}", file, wanted));
}

std::vector<Argument> packet_arguments() {
  using enum Argument::Kind;
  return {port_argument,
          {option, "source", "The source address"},
          {option, "destination", "The destination address"},
          {option, "protocol", "A number or a name; udp by default", "tcp udp sctp icmp icmpv6"},
          {option, "source_port", "The source port"},
          {option, "destination_port", "The destination port"},
          {option, "dscp", "The DSCP"},
          {option, "ttl", "The TTL or hop limit"},
          {option, "length", "The length of the IP packet"},
          {option, "dont_fragment", "IPv4's DF bit; true by default", "true false"},
          {option, "flow_label", "The IPv6 flow label"},
          {option, "source_mac", "The source MAC address"},
          {option, "frame", "A whole Ethernet frame in hexadecimal"}};
}

void print_explanation(const Json& answer) {
  std::cout
      << Table({{"STEP", "step"}, {"DECISION", "detail"}}).add_all(answer.at("decisions")).text();
  for (const Json& frame : answer.at("frames")) {
    const std::string_view fate = frame.at("fate") == "forwarded" ? "Leaves by"
                                  : frame.at("fate") == "held"    ? "Waits for ARP or ND on"
                                                                  : "Goes to the host on";
    std::cout << fmt::format("\n{} {}:\n", fate, cell(frame.at("port")));
    for (const Json& header : frame.at("headers")) std::cout << "  " << cell(header) << '\n';
  }
}

void explain(Session& session) {
  Json body;
  for (const Argument& argument : packet_arguments()) {
    const std::string value = session.value(argument.name);
    if (!value.empty()) body[std::string(argument.name)] = value;
  }
  std::istringstream labels(session.value("labels"));
  for (std::string label; std::getline(labels, label, ',');) body["labels"].push_back(label);
  if (const std::string file = session.value("file"); !file.empty()) {
    body["frame"] = frame_from_file(file, session.value("number"));
  }
  const std::string text = body.dump(-1, ' ', true, Json::error_handler_t::replace);
  session.show(session.request({"POST", "/v1/explain", text}), print_explanation);
}

void capture(Session& session) {
  const std::string name = session.value("file");
  if (name == "-" && isatty(STDOUT_FILENO) != 0) {
    throw Failure(Exit::usage,
                  "pcapng is not for a terminal; name a file, or pipe it to tcpdump -r -");
  }
  std::ofstream file;
  session.stream({"GET", session.target("/v1/capture")}, [&](std::string_view part) {
    // Only now, so that a refusal leaves an older file as it was.
    if (name != "-" && !file.is_open()) file.open(name, std::ios::binary);
    if ((name == "-" ? std::cout : file) << part << std::flush) return true;
    throw Failure(Exit::refused, fmt::format("{}: {}", name, std::strerror(errno)));
  });
}

}  // namespace

void add_inspect_commands(Commands& commands) {
  using enum Argument::Kind;
  std::vector<Argument> arguments = packet_arguments();
  arguments.insert(
      arguments.end(),
      {{option, "labels", "The labels that it arrives with, top first, between commas"},
       {option, "file", "Take the frame from this pcap or pcapng file"},
       {option, "number", "Which frame of the file; the first by default"}});
  commands.push_back({"explain", "Show where a packet would go, and why", arguments, explain});
  commands.push_back({"capture",
                      "Write live frames to a pcapng file",
                      {{word, "file", "The file, or - for standard output"},
                       {query, "port", "Only this port", "ports:name"},
                       {query, "direction", "Only in or out", "in out"},
                       {query, "filter", "An expression as for tcpdump"},
                       {query, "count", "End after this many frames; 1000 by default"},
                       {query, "seconds", "End after this long; 60 by default"}},
                      capture});
}

}  // namespace srhead::features
