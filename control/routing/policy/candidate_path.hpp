#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "control/routing/policy/dynamic_path.hpp"
#include "control/routing/policy/segment.hpp"

namespace srhead::policy {

// RFC 9256 section 2.1.
struct PolicyKey {
  Color color{};
  IpAddress endpoint;

  std::string to_string() const;
  auto operator<=>(const PolicyKey&) const = default;
  friend size_t hash_value(const PolicyKey& key) {
    return hash_value(key.endpoint) * 0x9E3779B1U + raw(key.color);
  }
};

// RFC 9256 section 2.3. The higher value wins a tie, so an on-demand path loses to all others.
// A new origin needs its case in info(), and does not compile without it.
enum class Origin : uint8_t { on_demand = 15, bgp = 20, configuration = 30 };

// All that differs between origins, outside the folder of each source of paths.
struct OriginInfo {
  std::string_view name;       // in the API, the metrics and the commands
  std::string_view path_text;  // formats the discriminator, and the originator's address and AS
  uint8_t reported_as = 0;     // the Protocol-Origin in BGP-LS (RFC 9857 section 8.4)
  bool from_template = false;  // its paths are made here, on demand, and have no originator
  bool from_controller = false;
};

OriginInfo info(Origin origin);
std::vector<Origin> all_origins();  // ordered by name

inline std::string_view to_string(Origin origin) { return info(origin).name; }

// RFC 9256 section 2.4.
struct Originator {
  Asn asn{};
  IpAddress address;

  auto operator<=>(const Originator&) const = default;
};

// RFC 9256 section 2.6.
struct PathId {
  Origin origin = Origin::configuration;
  Originator originator;
  uint32_t discriminator = 0;

  std::string to_string() const;
  auto operator<=>(const PathId&) const = default;
};

struct BindingSid {
  Sid sid;
  std::optional<SidInfo> info;  // its behavior may ask for the full or the reduced SRH

  bool operator==(const BindingSid&) const = default;
};

// RFC 9830 section 2.4.5: the unlabelled packets that get an explicit null label.
enum class ExplicitNullPolicy : uint8_t { ipv4 = 1, ipv6 = 2, both = 3, none = 4 };

// Another policy with the same endpoint (RFC 9256 section 2.2).
struct Constituent {
  Color color{};
  Weight weight{1};
  std::optional<ForwardingClass> forwarding_class;

  bool operator==(const Constituent&) const = default;
};

inline constexpr uint32_t default_preference = 100;
inline constexpr uint8_t default_priority = 128;

// A path as it was signalled or configured. It is composite when it has constituents.
struct CandidatePath {
  PathId id;
  uint32_t preference = default_preference;
  std::optional<uint8_t> priority;
  std::optional<ExplicitNullPolicy> explicit_null;
  bool specified_bsid_only = false;
  bool drop_upon_invalid = false;
  bool long_lived_stale = false;         // the last choice (RFC 9494 section 4.4)
  uint16_t dynamic_behavior = 0;         // asked of an SRv6 binding SID that has no value
  std::vector<BindingSid> binding_sids;  // only those with a value
  std::vector<SegmentList> segment_lists;
  std::vector<Constituent> constituents;
  Boxed<DynamicPath> dynamic;  // instead of lists or constituents
  std::string name;            // both names are raw bytes: show them through escaped()
  std::string policy_name;

  bool is_composite() const { return !constituents.empty(); }
  // Towards the limit on segment lists, a constituent counts as one, and so does a path with
  // neither.
  size_t list_count() const {
    return std::max<size_t>(1, segment_lists.size() + constituents.size());
  }
  bool operator==(const CandidatePath&) const = default;
};

// Where a source of candidate paths delivers them.
class PathSink {
 public:
  virtual ~PathSink() = default;

  // Replaces the policy's path with the same id, if there is one.
  virtual void set_path(const PolicyKey& key, std::shared_ptr<const CandidatePath> path) = 0;
  virtual void remove_path(const PolicyKey& key, const PathId& id) = 0;
};

}  // namespace srhead::policy
