#pragma once

#include "control/api/background.hpp"
#include "control/api/binding_keeper.hpp"
#include "control/api/event_log.hpp"
#include "control/settings/ledger.hpp"

namespace srhead::api {

// Carries a change through: stored in the background, then applied on the control thread, and
// answered once the workers use it.
class Editor {
 public:
  // Applies what was stored. `names` is Context::names.
  Editor(boost::asio::io_context& loop, const Paths& paths, settings::Settings file,
         const settings::Settings& names, const Parts& parts, EventLog& events);
  Editor(const Editor&) = delete;
  Editor& operator=(const Editor&) = delete;
  ~Editor();

  void write(std::vector<settings::Change> changes, bool dry_run, Reply reply);
  void reload(bool dry_run, Reply reply);
  void observe(const routing::Pass& pass);

  // `look` runs in the background.
  void read_stored(std::function<Json(const settings::Ledger::Entries&)> look, Reply reply);

  // The router's, with the rules, the peers and the stored bytes.
  plan::LimitUsage limit_usage() const;

  Background& background() { return background_; }
  BindingKeeper& bindings() { return bindings_; }
  const std::vector<settings::NumberedRule>& rules() const { return rules_; }
  const settings::MetricsOptions& metrics() const { return metrics_; }
  bool durable() const { return store_.durable(); }
  bool store_failing() const { return write_failed_ || bindings_.failing(); }
  const std::string& reload_error() const { return reload_error_; }

 private:
  struct Task {
    std::function<settings::Update()> decide;  // in the background
    bool dry_run = false;
    bool reloads = false;
    Reply reply;
  };

  void enqueue(Task task);
  void begin();
  void decided(std::shared_ptr<settings::Update> update);
  std::optional<plan::Excess> excess_of(const settings::Update& update) const;
  void check_limits(const settings::Update& update);
  void carry_out(settings::Update& update);
  void refuse(const std::exception_ptr& thrown);
  void finish();
  void apply(settings::Update& update);

  const Parts& parts_;
  EventLog& events_;
  std::filesystem::path config_file_;
  settings::MetricsOptions metrics_;
  std::vector<settings::NumberedRule> rules_;
  size_t peer_count_ = 0;
  size_t stored_bytes_ = 0;
  std::deque<Task> tasks_;  // one at a time, so that the latest can be reverted
  std::vector<std::function<bool()>> after_pass_;  // each returns true when it is done
  bool write_failed_ = false;
  std::string reload_error_;

  settings::Store store_;
  settings::Ledger ledger_;  // after the constructor, only the background thread touches it
  BindingKeeper bindings_;
  Background background_;  // last, so that it ends before what its jobs use
};

}  // namespace srhead::api
