#pragma once

#include <boost/container/small_vector.hpp>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include "control/fib/plan/limits.hpp"
#include "control/protocols/bgp/codec/update.hpp"
#include "control/protocols/bgp/config.hpp"
#include "control/protocols/bgp/family.hpp"

namespace srhead::bgp {

class BgpRib;
struct Destination;
struct Identity;
struct Path;
struct PolicyContent;
struct Source;

using VrfList = boost::container::small_vector<VrfId, 2>;

// The facts about a family on which the common code depends.
struct FamilyTraits {
  plan::Limit limit = plan::Limit::routes;  // the one that its paths count against
  bool has_prefixes = false;         // its routes are IP prefixes, whose packets go to the next hop
  bool has_label = false;            // its routes have a label that only their next hop understands
  bool has_rd = false;               // its routes and next hops begin with a route distinguisher
  bool forwards = false;             // packets follow its tables, so its next hops are tracked
  bool is_imported = false;          // its paths are copied to the unicast tables of importers()
  bool exports_vrfs = false;         // export_from_vrf() is to be called
  bool crosses_domain_edge = false;  // a peer outside the SR domain may use it
  bool versions_fail_together = false;  // its IPv4 and IPv6 rows are one job of the session
};

// The paths that a destination uses before and after a run of the decision process, best first.
struct PathChoice {
  std::span<Path* const> before;
  std::span<Path* const> now;
  bool changed = false;

  const Path* former_best() const { return before.empty() ? nullptr : before.front(); }
  const Path* best() const { return now.empty() ? nullptr : now.front(); }
};

// All that differs between families, in the order in which a route meets it. A family is a class
// in a file of this folder, and a row in table.hpp. It has no state, and overrides what it needs.
class FamilyRules {
 public:
  const FamilyTraits& traits() const { return traits_; }

  // On the wire. Readers throw Malformed for what makes the rest of the field unreadable.

  // Takes one NLRI off the field, and adds it to the list or says there why it was skipped.
  virtual void read_route(WireReader& field, AddressFamily family, uint32_t path_id,
                          RouteList& list) const = 0;
  // A withdrawal has no label.
  virtual void write_route(Writer& writer, const Nlri& nlri, std::optional<Label> label) const = 0;
  virtual std::string text_of(const Nlri& nlri) const = 0;

  // By default, a next hop is an address of either IP version.
  virtual void read_next_hop(WireReader value, RouteBatch& batch) const;
  virtual void write_next_hop(Writer& writer, AddressFamily family, const IpAddress& address) const;

  // Moves the attributes that only this family understands from the list to the update.
  virtual void read_attributes(AttributeList& list, const Dialect& dialect, Update& update) const;

  // On the way in.

  // Why a well-formed route cannot be used. Such a route is treated as withdrawn.
  virtual std::optional<UpdateFault> find_defect(const RouteBatch& batch, const WireRoute& route,
                                                 const Attributes& attributes) const;
  // Adds to the verdict what concerns the whole batch. Its routes are still held and passed on,
  // unless the verdict becomes treat-as-withdraw.
  virtual void screen_batch(const RouteBatch& batch, Update& update, const Source& source,
                            const Identity& identity) const;
  // What a path holds beside its attributes. The batch's last route may move it out of the update.
  virtual std::unique_ptr<PolicyContent> content_of(const WireRoute& route, bool is_last,
                                                    Update& update, const Attributes& attributes,
                                                    const Source& source) const;
  // The limit of a sink that the path would pass. The RIB itself checks FamilyTraits::limit.
  virtual std::optional<plan::Excess> excess_of(BgpRib& rib, const Nlri& nlri,
                                                const Path& path) const;

  // In the RIB.

  // Starts the cache misses that install() will soon have.
  virtual void prefetch(const BgpRib& rib, VrfId vrf, const Nlri& nlri) const;
  // The VRFs that get a copy of a received path, in ascending order.
  virtual VrfList importers(const BgpRib& rib, const Nlri& nlri, const Path& path) const;
  // Adds what the family implies to the next hop that routing resolves for the path.
  virtual void qualify_next_hop(const Path& path, routing::RecursiveNextHop& next_hop) const;
  // Tells the sinks. It is called after every decision, whether or not the choice has changed.
  virtual void install(const BgpRib& rib, Destination& destination, const PathChoice& choice) const;

  // On the way out.

  // Sets or removes our own path for a configured network.
  virtual void originate(BgpRib& rib, AddressFamily family, const Network& network,
                         bool announced) const;
  // The same, for a destination of a VRF whose offered path has changed.
  virtual void export_from_vrf(BgpRib& rib, AddressFamily family,
                               const Destination& destination) const;
  // Whether the roles of its sender and of the peer let the path go there.
  virtual bool may_send(const Path& path, const Source& to) const;

 protected:
  explicit constexpr FamilyRules(const FamilyTraits& traits) : traits_(traits) {}
  ~FamilyRules() = default;

 private:
  FamilyTraits traits_;
};

const FamilyRules& rules_of(AddressFamily family);

inline const FamilyTraits& traits_of(AddressFamily family) { return rules_of(family).traits(); }
inline bool has_prefixes(AddressFamily family) { return traits_of(family).has_prefixes; }
inline bool has_label(AddressFamily family) { return traits_of(family).has_label; }

}  // namespace srhead::bgp
