#pragma once

#include "control/management/store/objects.hpp"
#include "control/management/store/store.hpp"
#include "control/routing/edit.hpp"

namespace srhead::store {

// They reach the tables together, in one pass of the router, which must stay short.
inline constexpr size_t most_changes = 2000;

struct Change {
  std::string path;
  std::shared_ptr<const Object> object;  // null removes it
  std::string text;                      // the request's body, to store
  bool may_be_absent = false;            // removing nothing is no mistake
};

// What the running parts must be told.
struct ConfigUpdate {
  enum class Result : uint8_t { created, replaced, deleted, unchanged };

  std::vector<std::pair<std::string, Result>> results;  // by path, or by key of the file
  routing::Edit edit;
  std::optional<routing::RoutingConfig>
      config;  // in place of the edit, when that cannot say it all
  std::optional<std::vector<NumberedRule>> rules;
  std::optional<std::vector<bgp::PeerConfig>> peers;
  std::optional<std::vector<bgp::Network>> networks;
  std::vector<std::pair<PortId, bool>> shut_ports;
  std::optional<bfd::BfdConfig> liveness;
  std::optional<config::LogOptions> log;
  std::optional<config::MetricsOptions> metrics;
  size_t stored_bytes = 0;    // of all entries, after the change
  config::Problems warnings;  // of the file that a reload has read

  // Takes the change out of the overlay again, provided that it is the latest.
  std::function<void()> revert;
};

// Nothing was changed, since the object is missing, or belongs to the file.
class NotRemovable : public std::runtime_error {
 public:
  NotRemovable(const std::string& message, bool in_file)
      : std::runtime_error(message), in_file_(in_file) {}

  bool in_file() const { return in_file_; }

 private:
  bool in_file_;
};

class NeedsRestart : public config::Invalid {
 public:
  using config::Invalid::Invalid;
};

// The file, with what REST has written laid over it. A method that throws has changed nothing.
class Overlay {
 public:
  struct Entry {
    std::string text;
    std::string problem;  // why it has no effect
  };
  using Entries = std::map<std::string, Entry>;

  // Turns a stored entry back into its object, or throws.
  using Reader = std::function<std::shared_ptr<const Object>(const std::string& path,
                                                             const std::string& text)>;

  Overlay(config::Settings file, Store& store);

  // An entry that cannot be read stays stored, but has no effect.
  ConfigUpdate restore(const Reader& read);
  ConfigUpdate write(const std::vector<Change>& changes, bool dry_run);
  ConfigUpdate reload(config::Settings file, bool dry_run);

  // For a stored entry that turns out not to work. It stays stored, but has no effect.
  void set_aside(const std::string& path, std::string problem);

  const Entries& entries() const { return entries_; }
  const config::Problems& warnings() const { return file_.warnings; }
  std::vector<bgp::PeerConfig> peers() const;

 private:
  std::shared_ptr<const Object> effective(const std::string& path) const;
  void lay_over(const std::string& path, std::shared_ptr<const Object> object);
  std::optional<Entry> exchange_entry(const std::string& path, std::optional<Entry> entry);
  std::vector<ConfigUpdate::Result> check(const std::vector<Change>& changes) const;
  ConfigUpdate update_since(const Objects& before) const;

  template <typename T>
  std::vector<T> all(std::string_view prefix) const;
  void add_rules(ConfigUpdate& update) const;
  std::vector<bgp::Network> networks() const;
  routing::RoutingConfig whole_config() const;

  Store& store_;
  config::Settings file_;  // without its objects
  Objects from_file_;
  Objects from_rest_;
  Entries entries_;
  size_t stored_bytes_ = 0;
};

}  // namespace srhead::store
