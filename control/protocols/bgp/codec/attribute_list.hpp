#pragma once

#include <bitset>

#include "control/protocols/bgp/codec/attributes.hpp"
#include "control/protocols/bgp/codec/verdict.hpp"

namespace srhead::bgp {

// What a session has agreed on, as far as it shapes an UPDATE.
struct Dialect {
  FamilySet families;
  FamilySet add_path;  // of the updates that we receive
  bool four_octet_as = true;
  bool external = false;
  CodePoints codepoints;
};

struct AttributeView {
  uint8_t flags = 0;
  ByteView value;
};

// The attributes of an UPDATE. Those whose meaning depends on the family are left unread.
struct AttributeList {
  Attributes attributes;
  std::bitset<256> present;
  std::optional<AttributeView> mp_reach;
  std::optional<AttributeView> mp_unreach;
  std::optional<AttributeView> tunnel;

  bool has(AttributeType type) const { return present[raw(type)]; }

  // Without the attribute, the update is treated as a withdrawal (RFC 7606 section 3 d).
  void require(AttributeType type, std::string_view name, Verdict& verdict) const;
};

AttributeList decode_attributes(ByteView field, const Dialect& dialect, Verdict& verdict);

// All but the next hop, in the order of their types, with `extra` among them.
Bytes encode_attributes(const Attributes& attributes, bool four_octet_as,
                        std::vector<RawAttribute> extra = {});

void encode_attribute(Writer& writer, const RawAttribute& attribute);

}  // namespace srhead::bgp
