#include <fmt/ranges.h>

#include <boost/algorithm/hex.hpp>

#include "control/management/features/inspect/capture.hpp"
#include "control/management/features/inspect/decisions.hpp"
#include "control/management/features/inspect/dissection.hpp"
#include "control/management/features/inspect/dry_run.hpp"
#include "control/management/features/inspect/packet.hpp"
#include "control/management/features/resources.hpp"
#include "control/management/features/rules/dscp.hpp"
#include "control/management/features/sections.hpp"
#include "fastpath/punt/frame_ring.hpp"
#include "fastpath/tables/bytes.hpp"
#include "fastpath/tables/wire.hpp"

namespace srhead::features {
namespace {

struct Question {
  PortId port{};
  std::optional<std::vector<uint8_t>> frame;
  inspect::PacketFields packet;
};

void read_packet_addresses(Fields& fields, inspect::PacketFields& packet, bool needed) {
  const auto field = needed ? &Fields::required : &Fields::optional;
  const bool has_source = (fields.*field)("source", "The source address.").read(packet.source);
  const Input destination = (fields.*field)("destination", "The destination address.");
  if (destination.read(packet.destination) && has_source &&
      packet.source.family() != packet.destination.family()) {
    destination.fail("{} and the source {} are of different families", packet.destination,
                     packet.source);
  }
}

void read_packet_fields(Fields& fields, inspect::PacketFields& packet) {
  read_named_number(fields.optional("protocol", "A number or a name, as in a rule. Default: udp."),
                    packet.protocol, protocol_names());
  fields.optional("source_port", "For tcp, udp and sctp.").read(packet.source_port);
  fields.optional("destination_port", "For tcp, udp and sctp.").read(packet.destination_port);
  const Input dscp = fields.optional("dscp", "A number, or a name such as ef. Default: 0.");
  if (const auto named = named_dscp(dscp)) {
    packet.dscp = *named;
  } else {
    dscp.read(packet.dscp, 0U, 63U);
  }
  if (dscp.shape() != nullptr) dscp.shape()->type = config::Shape::Type::integer_or_string;
  fields.optional("ttl", "Or hop limit. Default: 64.").read(packet.ttl);
  fields.optional("length", "Of the IP packet. Default: just its headers.")
      .read(packet.length, packet.shortest(), fastpath::largest_mtu);
  fields.optional("dont_fragment", "For IPv4. Default: true.").read(packet.dont_fragment);
  fields.optional("flow_label", "For IPv6. Default: 0.").read(packet.flow_label, 0U, 0xFFFFFU);
  fields.optional("labels", "The labels that it arrives with, top first.")
      .read(packet.labels, 0U, raw(last_label));
  fields.optional("source_mac", "For rules that match on it.").read(packet.source_mac);
}

std::optional<std::vector<uint8_t>> read_frame(const Input& input) {
  std::string digits;
  if (!input.read(digits, 2 * fastpath::largest_frame)) return std::nullopt;
  std::vector<uint8_t> frame;
  try {
    boost::algorithm::unhex(digits, std::back_inserter(frame));
  } catch (const boost::algorithm::hex_decode_error&) {
    input.fail("is not pairs of hexadecimal digits");
  }
  return frame;
}

Question read_question(const Input& body, const Context& context) {
  Question question;
  Fields fields(body);
  fields.required("port", "The port where the packet comes in.").read(question.port, context.names);
  const Input frame = fields.optional(
      "frame", "A whole Ethernet frame in hexadecimal, in place of the fields below.");
  question.frame = read_frame(frame);
  if (frame.value() != nullptr && body.value()->children.size() > 2) {
    frame.fail("is the whole packet, so only `port` goes with it");
  }
  read_packet_addresses(fields, question.packet, !frame);
  read_packet_fields(fields, question.packet);
  return question;
}

// The VLAN that the frame's tag names on the device, or else the device.
PortId port_of(std::span<const uint8_t> frame, PortId device, const plan::LocalNode& node) {
  using namespace fastpath;
  if (frame.size() < ethernet::size + ethernet::tag_size ||
      get16(&frame[ethernet::type]) != ethernet::vlan)
    return device;
  const plan::Vlan vlan{device, static_cast<uint16_t>(get16(&frame[ethernet::size]) & 0xFFF)};
  const auto found = std::ranges::find(node.ports, vlan, &plan::Port::vlan);
  return found == node.ports.end() ? device : static_cast<PortId>(found - node.ports.begin());
}

inspect::Journey follow(const Question& question, inspect::DryRun& dry_run,
                        const Context& context) {
  const plan::LocalNode& node = context.config().node;
  const plan::Port& port = node.ports.at(raw(question.port));
  const PortId device = port.vlan ? port.vlan->parent : question.port;
  const auto frame = question.frame ? *question.frame : frame_of(question.packet, port);
  const auto is_shut = [&](PortId id) { return context.parts.engine.status(raw(id)).shut; };
  if (is_shut(device) || is_shut(port_of(frame, device, node)))
    return {.steps = {fastpath::DropReason::port_down}};
  return dry_run.run(device, frame);
}

Json journey_json(const inspect::Journey& journey, const Context& context) {
  const auto frame_json = [&](const inspect::Departure& departure) {
    return Json{{"fate", to_string(departure.fate)},
                {"port", context.port_name(departure.port)},
                {"headers", inspect::dissect(departure.frame).headers},
                {"hex", fmt::format("{:02x}", fmt::join(departure.frame, ""))}};
  };
  const inspect::Fate fate = journey.fate();
  const bool leaves = fate == inspect::Fate::forwarded || fate == inspect::Fate::held;
  const auto reason = journey.drop_reason();
  return {
      {"fate", to_string(fate)},
      {"reason", reason ? Json(to_string(*reason)) : Json()},
      {"sids", leaves ? array_of(inspect::dissect(journey.departures.front().frame).sids, sid_json)
                      : Json::array()},
      {"decisions", decisions_json(journey, context)},
      {"frames", array_of(journey.departures, frame_json)}};
}

}  // namespace

void add_inspect_routes(Routes& routes, Context& context) {
  routes.define("Explanation", R"({
    fate: forwarded or held or delivered or dropped, reason: string or null,
    sids: [integer or string], decisions: [{"*": any}],
    frames: [{fate: forwarded or held or delivered, port: string, headers: [string], hex: string}]})");
  routes.add({"POST", "/v1/explain", "Where a packet would go, and why", "Explanation",
              [&context, dry_run = std::make_shared<inspect::DryRun>(context.parts.tables)](
                  Fields&, const Input& body) {
                return answer([&context, &run = *dry_run, question = read_question(body, context)] {
                  return journey_json(follow(question, run, context), context);
                });
              }});
  add_capture_route(routes, context);
}

}  // namespace srhead::features
