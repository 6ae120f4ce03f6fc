#include "control/management/config/segments.hpp"

#include "control/management/config/scalars.hpp"

namespace srhead::config {
namespace {

using policy::SegmentType;

// RFC 9256 section 4.
Boxed<policy::SegmentDescriptor> read_descriptor(Fields& fields, SegmentType type) {
  using enum SegmentType;
  const Family family = type == c || type == e || type == f ? Family::ipv4 : Family::ipv6;
  const auto key = [&](std::string_view name, std::string_view help, std::string_view allowed,
                       std::string_view needed) {
    Input input = fields.optional(name, help);
    const char letter = raw(type);
    if (input && allowed.find(letter) == std::string_view::npos)
      input.fail("a segment of type {} has none", letter);
    if (!input && needed.find(letter) != std::string_view::npos)
      input.fail("is missing, and type {} needs it", letter);
    return input;
  };
  policy::SegmentDescriptor found;
  key("local", "Types C to K: the node, or the near end of the link.", "CDEFGHIJK", "CDEFGHIJK")
      .read(found.local, family);
  key("remote", "Types F, G, H, J and K: the far end of the link.", "FGHJK", "FHK")
      .read(found.remote, family);
  key("local_interface", "Types E, G and J: the interface ID at the near end.", "EGJ", "EGJ")
      .read(found.local_interface);
  key("remote_interface", "Types G and J: the interface ID at the far end.", "GJ", "")
      .read(found.remote_interface);
  key("algorithm", "Types C, D, I, J and K: the SR algorithm.", "CDIJK", "").read(found.algorithm);
  return type == a || type == b ? std::nullopt : std::optional(found);
}

}  // namespace

std::optional<SidInfo> read_sid_info(Fields& fields, bool srv6) {
  SidInfo info;
  const Input behavior = fields.optional(
      "behavior",
      "SRv6: the code point of the endpoint behaviour, such as 43 for End with NEXT-CSID.");
  const Input structure =
      fields.optional("structure", "SRv6: the parts of the SID, which allow it to be compressed.");
  if (structure.read(info.structure) && !behavior)
    behavior.fail("is missing, and the structure needs it");
  if (!behavior.read(info.behavior)) return std::nullopt;
  if (!srv6) behavior.fail("only an SRv6 SID has a behaviour");
  return info;
}

bool read_value(const Input& input, policy::Segment& target) {
  using enum SegmentType;
  Sid sid;
  const bool short_form = !input.is_map() && input.read(sid);
  if (short_form) target = policy::Segment::of(sid);
  if (!input.has_long_form()) return short_form;

  Fields fields(input);
  const Input value = fields.optional("sid", "A label or an SRv6 SID. Types A and B need it.");
  if (value.read(sid)) target = policy::Segment::of(sid);
  fields.optional("type", "The segment type of RFC 9256. Default: A or B, as the SID has it.")
      .read(target.type, Choices<SegmentType>{{"A", a},
                                              {"B", b},
                                              {"C", c},
                                              {"D", d},
                                              {"E", e},
                                              {"F", f},
                                              {"G", g},
                                              {"H", h},
                                              {"I", i},
                                              {"J", j},
                                              {"K", k}});
  if (!value && (target.type == a || target.type == b)) value.fail("is missing");
  if (target.sid && dataplane_of(*target.sid) != dataplane_of(target.type))
    value.fail("{} does not suit type {}", to_string(sid), raw(target.type));

  fields.optional("verify", "Asks for the SID to be verified.").read(target.verify);
  fields.optional("tc", "A label's traffic class. Default: the packet's class.")
      .read(target.tc, 0U, 7U);
  fields.optional("ttl", "A label's TTL. Default: as router.ttl_model has it.").read(target.ttl);
  target.info = read_sid_info(fields, dataplane_of(target.type) == Dataplane::srv6);
  target.descriptor = read_descriptor(fields, target.type);
  return true;
}

bool read_value(const Input& input, policy::BindingSid& target) {
  const bool short_form = !input.is_map() && input.read(target.sid);
  if (!input.has_long_form()) return short_form;
  Fields fields(input);
  const bool found = fields.required("sid", "A label or an SRv6 SID.").read(target.sid);
  target.info = read_sid_info(fields, dataplane_of(target.sid) == Dataplane::srv6);
  return found;
}

}  // namespace srhead::config
