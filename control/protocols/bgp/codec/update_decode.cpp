#include <fmt/format.h>

#include <algorithm>

#include "control/protocols/bgp/codec/update.hpp"
#include "control/protocols/bgp/families/rules.hpp"

namespace srhead::bgp {
namespace {

class UpdateDecoder {
 public:
  explicit UpdateDecoder(const Dialect& dialect) : dialect_(dialect) {}

  Update decode(ByteView body) && {
    try {
      read_fields(WireReader(body, "UPDATE"));
    } catch (const Malformed& malformed) {
      update_.verdict.add(
          UpdateFault::of(ErrorAction::session_reset, malformed));  // RFC 7606 section 3 b
    }
    return std::move(update_);
  }

 private:
  void read_fields(WireReader body) {
    const WireReader withdrawn = body.take(body.u16(), "Withdrawn Routes");
    const ByteView attributes = body.take(body.u16(), "path attributes").rest();
    const WireReader nlri(body.rest(), "NLRI");
    AttributeList list = decode_attributes(attributes, dialect_, update_.verdict);

    if (nlri.empty() && !list.mp_reach) distrust_lone_attributes(list);

    if (!withdrawn.empty()) read_classic(withdrawn, update_.withdrawn, {});
    if (!nlri.empty()) read_classic(nlri, update_.announced, list.attributes.next_hop);
    if (list.mp_unreach) read_multiprotocol(*list.mp_unreach, false);
    if (list.mp_reach) read_multiprotocol(*list.mp_reach, true);

    if (!nlri.empty()) list.require(AttributeType::next_hop, "NEXT_HOP", update_.verdict);
    if (!nlri.empty() || list.mp_reach) {
      list.require(AttributeType::origin, "ORIGIN", update_.verdict);
      list.require(AttributeType::as_path, "AS_PATH", update_.verdict);
    }
    read_family_attributes(list);
    if (withdrawn.empty() && nlri.empty()) find_end_of_rib(list, attributes.empty());
    update_.attributes = std::move(list.attributes);
  }

  void read_classic(const WireReader& field, std::vector<RouteBatch>& batches,
                    const IpAddress& next_hop) {
    if (!accepts(classic_family, info(classic_family).afi, safi_of(classic_family))) return;
    try {
      read_batch(field, {classic_family, next_hop}, batches);
    } catch (const Malformed& malformed) {
      give_up(classic_family, malformed, ErrorCode::invalid_network_field);
    }
  }

  // RFC 4760 sections 3 and 4, with RFC 7606 sections 5.3 and 7.11.
  void read_multiprotocol(AttributeView view, bool reach) {
    WireReader value(view.value, reach ? "MP_REACH_NLRI" : "MP_UNREACH_NLRI");
    std::optional<AddressFamily> family;
    try {
      const uint16_t afi = value.u16();
      const Safi safi{value.u8()};
      family = find_family(afi, safi);
      if (!accepts(family, afi, safi) || !family) return;
      if ((view.flags & optional_transitive) != optional_flag) {
        value.fail("bad-flags", fmt::format("has flags {:#04x}, not 0x80", view.flags));
      }
      RouteBatch batch{*family};
      if (reach) {
        rules_of(*family).read_next_hop(value.take(value.u8(), "next hop"), batch);
        value.skip(1);
      }
      read_batch(value, std::move(batch), reach ? update_.announced : update_.withdrawn);
    } catch (const Malformed& malformed) {
      give_up(family, malformed, ErrorCode::optional_attribute_error);
    }
  }

  void read_batch(const WireReader& field, RouteBatch batch, std::vector<RouteBatch>& batches) {
    RouteList list = decode_routes(field, batch.family, dialect_.add_path.contains(batch.family));
    if (list.skipped) {
      list.skipped->family = batch.family;
      update_.verdict.add(std::move(*list.skipped));
    }
    batch.routes = std::move(list.routes);
    batches.push_back(std::move(batch));
  }

  bool accepts(std::optional<AddressFamily> family, uint16_t afi, Safi safi) {
    if (family && dialect_.families.contains(*family)) return true;
    update_.verdict.add(
        {ErrorAction::unusable, "AFI/SAFI", "family-not-in-use",
         fmt::format("AFI {} SAFI {} is not in use on this session", afi, raw(safi)), family});
    return false;
  }

  // RFC 9830 section 5: disabling a family only helps if the session has other work left.
  void give_up(std::optional<AddressFamily> family, const Malformed& malformed, ErrorCode error) {
    const auto is_other_work = [&](AddressFamily other) {
      return traits_of(*family).versions_fail_together ? safi_of(other) != safi_of(*family)
                                                       : other != *family;
    };
    const bool disable = family && !update_.verdict.at_least(ErrorAction::family_disable) &&
                         std::ranges::any_of(dialect_.families.members(), is_other_work);
    UpdateFault fault = UpdateFault::of(
        disable ? ErrorAction::family_disable : ErrorAction::session_reset, malformed);
    fault.family = family;
    fault.error = error;
    update_.verdict.add(fault);
  }

  // RFC 7606 section 5.2: a bad attribute without routes may have swallowed them.
  void distrust_lone_attributes(const AttributeList& list) {
    std::optional<UpdateFault> fault = update_.verdict.fault();
    const bool other_attributes = !list.mp_unreach || list.present.count() > 1;
    if (!other_attributes || !fault || fault->action != ErrorAction::treat_as_withdraw) return;
    fault->action = ErrorAction::session_reset;
    update_.verdict.add(*fault);
  }

  // A tunnel attribute that no family has read is passed on as it came.
  void read_family_attributes(AttributeList& list) {
    for (const RouteBatch& batch : update_.announced)
      rules_of(batch.family).read_attributes(list, dialect_, update_);
    if (!list.tunnel) return;
    const ByteView value = list.tunnel->value;
    list.attributes.others.push_back(
        {AttributeType::tunnel_encapsulation, optional_transitive, {value.begin(), value.end()}});
  }

  // RFC 4724 section 2.
  void find_end_of_rib(const AttributeList& list, bool no_attributes) {
    if (update_.verdict.fault()) return;
    if (no_attributes) {
      update_.end_of_rib = classic_family;
    } else if (list.present.count() == 1 && !update_.withdrawn.empty() &&
               update_.withdrawn.front().routes.empty()) {
      update_.end_of_rib = update_.withdrawn.front().family;
    }
  }

  const Dialect& dialect_;
  Update update_;
};

}  // namespace

Update decode_update(ByteView body, const Dialect& dialect) {
  return UpdateDecoder(dialect).decode(body);
}

}  // namespace srhead::bgp
