#pragma once

#include "control/protocols/bgp/families/rules.hpp"

namespace srhead::bgp {

// What the families of IP prefixes share. An NLRI is a label and a route distinguisher, where the
// traits say so, and then the prefix.
class IpFamily : public FamilyRules {
 public:
  void read_route(WireReader& field, AddressFamily family, uint32_t path_id,
                  RouteList& list) const override;
  void write_route(Writer& writer, const Nlri& nlri, std::optional<Label> label) const override;
  std::string text_of(const Nlri& nlri) const override { return nlri.prefix.to_string(); }
  void read_next_hop(WireReader value, RouteBatch& batch) const override;
  void write_next_hop(Writer& writer, AddressFamily family,
                      const IpAddress& address) const override;
  std::optional<UpdateFault> find_defect(const RouteBatch& batch, const WireRoute& route,
                                         const Attributes& attributes) const override;

 protected:
  using FamilyRules::FamilyRules;
  ~IpFamily() = default;

  // Whether these three octets cannot begin what follows the labels of a route.
  virtual bool must_be_label(uint32_t /*octets*/, Family /*version*/) const { return false; }

 private:
  unsigned rd_bits() const { return traits().has_rd ? 64 : 0; }
  bool starts_with_last_label(WireReader rest, Family version) const;
  unsigned read_labels(WireReader& value, unsigned bits, Family version, WireRoute& route) const;
};

// Those of our own path to the network. An unspecified next hop stands for this router.
Attributes attributes_of(const Network& network);

}  // namespace srhead::bgp
