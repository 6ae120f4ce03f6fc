#include "control/protocols/bgp/families/link_state/list_report.hpp"

namespace srhead::bgp {
namespace {

using policy::Reason;
using policy::SegmentType;

bool failed_by(const policy::ListStatus& list, Reason reason) {
  return list.fault && list.fault->reason == reason;
}

template <typename Value>
Value sid_or(const std::optional<Sid>& sid, const Value& none) {
  const Value* const value = sid ? std::get_if<Value>(&*sid) : nullptr;
  return value != nullptr ? *value : none;
}

bool reports_algorithm(SegmentType type) {
  return type <= SegmentType::d || type == SegmentType::i;
}

// Section 5.7.1.1. Unlike in RFC 9831, an address comes before its interface, and a far end that is
// not given is zeros.
void report_descriptor(Writer& writer, const policy::Segment& segment) {
  const auto ends = segment.descriptor ? *segment.descriptor : policy::SegmentDescriptor{};
  const bool interfaces = segment.type == SegmentType::e || segment.type == SegmentType::g ||
                          segment.type == SegmentType::j;
  if (reports_algorithm(segment.type)) writer.u8(ends.algorithm.value_or(0));
  if (!segment.descriptor) return;
  writer.address(ends.local);
  if (interfaces) writer.u32(ends.local_interface);
  if (reports_algorithm(segment.type) || segment.type == SegmentType::e) return;
  writer.address(ends.remote.value_or(IpAddress(ends.local.family())));
  if (interfaces) writer.u32(ends.remote_interface);
}

// Section 5.7.1. The list's SIDs are known up to the first segment that failed.
void report_segment(Writer& writer, const policy::Segment& segment, size_t index,
                    const policy::ListStatus& list, std::span<const Sid> known, bool computed) {
  std::optional<Sid> sid = segment.sid;
  if (!sid && index < known.size()) sid = known[index];
  const bool verified = !segment.verify || !failed_by(list, Reason::verification_failed);
  const bool resolved = sid && (index != 0 || !failed_by(list, Reason::first_sid_unresolved));
  const bool has_algorithm =
      segment.descriptor && segment.descriptor->algorithm && reports_algorithm(segment.type);
  write_tlv(writer, LsType::segment, [&] {
    writer.number(raw(segment.type) - raw(SegmentType::a) + 1, 1).u8(0);
    writer.u16(report_flags(
        {sid.has_value(), segment.sid && !computed, verified, resolved, has_algorithm}));
    if (dataplane_of(segment.type) == Dataplane::mpls) {
      writer.u32(raw(sid_or<Label>(sid, {})) << 12);
    } else {
      writer.address(sid_or(sid, IpAddress(Family::ipv6)));
    }
    report_descriptor(writer, segment);
    report_sid_info(writer, segment.info);
  });
}

void report_list(Writer& writer, const std::vector<policy::Segment>& segments,
                 const policy::ListStatus& list,
                 const std::optional<policy::DynamicPath>& dynamic) {
  const bool srv6 =
      dynamic ? dynamic->dataplane == Dataplane::srv6
              : !segments.empty() && dataplane_of(segments.front().type) == Dataplane::srv6;
  const bool unsolved = dynamic && segments.empty();
  const bool silent = failed_by(list, Reason::liveness_down);
  const bool verified = !failed_by(list, Reason::verification_failed);
  // No flag names the other faults, and a list with all its flags set would pass for valid.
  const bool resolved = !unsolved && (list.valid() || silent || !verified);
  const std::vector<Sid> known = list.sids();
  write_tlv(writer, LsType::segment_list, [&] {
    writer.u16(report_flags(
        {srv6, !dynamic, !unsolved, verified, resolved, unsolved, false, false, silent}));
    writer.u16(0).u32(0).u32(raw(list.weight));
    for (size_t i = 0; i < segments.size(); ++i)
      report_segment(writer, segments[i], i, list, known, dynamic.has_value());
    if (list.id) write_tlv(writer, LsType::segment_list_id, [&] { writer.u32(*list.id); });
  });
}

}  // namespace

void report_lists(Writer& writer, const policy::PathStatus& status) {
  const policy::CandidatePath& path = *status.path;
  if (path.dynamic && status.lists.empty())
    report_list(writer, {}, {.weight = Weight{1}}, path.dynamic);
  for (size_t i = 0; i < status.lists.size(); ++i) {
    const policy::ListStatus& list = status.lists[i];
    if (i < path.segment_lists.size()) {
      report_list(writer, path.segment_lists[i].segments, list, path.dynamic);
    } else {
      report_list(writer, list.resolved ? list.resolved->segments : std::vector<policy::Segment>{},
                  list, path.dynamic);
    }
  }
}

void report_sid_info(Writer& writer, const std::optional<SidInfo>& info) {
  if (!info) return;
  const SidStructure& parts = info->structure;
  write_tlv(writer, LsType::endpoint_behavior, [&] { writer.u16(info->behavior).u16(0); });
  if (parts == SidStructure{}) return;
  write_tlv(writer, LsType::sid_structure,
            [&] { writer.u8(parts.block).u8(parts.node).u8(parts.function).u8(parts.argument); });
}

}  // namespace srhead::bgp
