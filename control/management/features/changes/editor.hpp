#pragma once

#include "control/management/features/events/event_log.hpp"
#include "control/management/features/policies/binding_store.hpp"
#include "control/management/rest/background.hpp"
#include "control/management/store/overlay.hpp"

namespace srhead::features {

// Carries a change through: stored in the background, then applied on the control thread, and
// answered once the workers use it.
class Editor {
 public:
  // Applies what was stored. `names` is Context::names.
  Editor(boost::asio::io_context& loop, const Paths& paths, config::Settings file,
         const config::Settings& names, const Parts& parts, EventLog& events);
  Editor(const Editor&) = delete;
  Editor& operator=(const Editor&) = delete;
  ~Editor();

  void write(std::vector<store::Change> changes, bool dry_run, rest::Reply reply);
  void reload(bool dry_run, rest::Reply reply);
  void observe(const routing::Pass& pass);

  // `look` runs in the background.
  void read_stored(std::function<Json(const store::Overlay::Entries&)> look, rest::Reply reply);

  // The router's, with the rules, the peers and the stored bytes.
  plan::LimitUsage limit_usage() const;

  rest::Background& background() { return background_; }
  BindingStore& bindings() { return bindings_; }
  const std::vector<store::NumberedRule>& rules() const { return rules_; }
  const config::MetricsOptions& metrics() const { return metrics_; }
  bool durable() const { return store_.durable(); }
  bool store_failing() const { return write_failed_ || bindings_.failing(); }
  const std::string& reload_error() const { return reload_error_; }

 private:
  struct Task {
    std::function<store::ConfigUpdate()> decide;  // in the background
    bool dry_run = false;
    bool reloads = false;
    rest::Reply reply;
  };

  void enqueue(Task task);
  void begin();
  void decided(std::shared_ptr<store::ConfigUpdate> update);
  std::optional<plan::Excess> excess_of(const store::ConfigUpdate& update) const;
  void check_limits(const store::ConfigUpdate& update);
  void carry_out(store::ConfigUpdate& update);
  void refuse(const std::exception_ptr& thrown);
  void finish();
  void apply(store::ConfigUpdate& update);

  const Parts& parts_;
  EventLog& events_;
  std::filesystem::path config_file_;
  config::MetricsOptions metrics_;
  std::vector<store::NumberedRule> rules_;
  size_t peer_count_ = 0;
  size_t stored_bytes_ = 0;
  std::deque<Task> tasks_;  // one at a time, so that the latest can be reverted
  std::vector<std::function<bool()>> after_pass_;  // each returns true when it is done
  bool write_failed_ = false;
  std::string reload_error_;

  store::Store store_;
  store::Overlay overlay_;  // after the constructor, only the background thread touches it
  BindingStore bindings_;
  rest::Background background_;  // last, so that it ends before what its jobs use
};

}  // namespace srhead::features
