#include "control/management/features/changes/editor.hpp"

#include <spdlog/spdlog.h>

#include <sstream>

#include "control/management/config/references.hpp"
#include "control/management/features/bgp/stored_peers.hpp"
#include "control/management/features/changes/outcome.hpp"
#include "control/management/features/resources.hpp"
#include "control/management/rest/writable.hpp"

namespace srhead::features {
namespace {

using store::ConfigUpdate;

std::shared_ptr<const store::Object> stored_object(const std::string& path, const std::string& text,
                                                   const Settings& names) {
  const auto found = rest::find_writable(writables(), path);
  if (!found) throw std::runtime_error("this version has no such object");
  const config::Value body = config::parse_document(text);
  store::Change change;
  config::read_all(found->second, [&](const Input& input) {
    Fields parameters(input);
    const Input content = input.holding(body);
    change = found->first->read(parameters, &content, names);
  });
  return change.object;
}

template <typename Exception>
std::optional<std::string> message_of(const std::exception_ptr& thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Exception& error) {
    return error.what();
  } catch (...) {
    return std::nullopt;
  }
}

std::vector<PortId> ports_to_shut(const ConfigUpdate& update) {
  std::vector<PortId> ports;
  for (const auto& [port, shut] : update.shut_ports) {
    if (shut) ports.push_back(port);
  }
  return ports;
}

void log_warnings(const config::Problems& warnings, const std::filesystem::path& file) {
  for (const config::Problem& warning : warnings)
    spdlog::warn("{}", describe(warning, escaped(file.string())));
}

}  // namespace

Editor::Editor(boost::asio::io_context& loop, const Paths& paths, Settings file,
               const Settings& names, const Parts& parts, EventLog& events)
    : parts_(parts),
      events_(events),
      config_file_(paths.config),
      metrics_(file.metrics),
      store_(paths.state_dir),
      overlay_(std::move(file), store_),
      bindings_(store_, background_, parts.router),
      background_(loop) {
  log_warnings(overlay_.warnings(), config_file_);
  const std::vector<bgp::PeerConfig> from_file = overlay_.peers();
  peer_count_ = from_file.size();
  ConfigUpdate update = overlay_.restore([&](const std::string& path, const std::string& text) {
    return stored_object(path, text, names);
  });
  if (update.peers) {
    for (auto& [peer, refusal] : start_stored_peers(parts.speaker, from_file, *update.peers)) {
      const std::string_view vrf = config::name_of(peer.vrf, names.routing);
      overlay_.set_aside(store::peer_path(vrf, peer.address), std::move(refusal));
    }
    update.peers = overlay_.peers();
  }
  for (const auto& [path, entry] : overlay_.entries()) {
    if (!entry.problem.empty())
      spdlog::warn("{} is stored, but has no effect: {}", path, entry.problem);
  }
  apply(update);
}

Editor::~Editor() { bindings_.flush(); }

void Editor::write(std::vector<store::Change> changes, bool dry_run, Reply reply) {
  enqueue(
      {[this, changes = std::move(changes), dry_run] { return overlay_.write(changes, dry_run); },
       dry_run, false, std::move(reply)});
}

void Editor::reload(bool dry_run, Reply reply) {
  enqueue({[this, dry_run] { return overlay_.reload(load_settings(config_file_), dry_run); },
           dry_run, true, std::move(reply)});
}

void Editor::enqueue(Task task) {
  tasks_.push_back(std::move(task));
  if (tasks_.size() == 1) begin();
}

void Editor::begin() {
  background_.run([this, decide = std::move(tasks_.front().decide)]() -> rest::Background::Sequel {
    try {
      return [this, update = std::make_shared<ConfigUpdate>(decide())]() mutable {
        decided(std::move(update));
      };
    } catch (const std::exception&) {
      return [this, thrown = std::current_exception()] { refuse(thrown); };
    }
  });
}

plan::LimitUsage Editor::limit_usage() const {
  plan::LimitUsage usage = parts_.router.limit_usage();
  usage.held[plan::Limit::rules] = rules_.size();
  usage.held[plan::Limit::peers] = peer_count_;
  usage.held[plan::Limit::stored_bytes] = stored_bytes_;
  return usage;
}

std::optional<plan::Excess> Editor::excess_of(const ConfigUpdate& update) const {
  using plan::Limit;
  const plan::Limits& limits = parts_.router.config().limits;
  std::optional<plan::Excess> excess = parts_.router.excess(update.edit);
  if (!excess && update.rules)
    excess = limits.check(Limit::rules, rules_.size(), update.rules->size());
  if (!excess && update.peers)
    excess = limits.check(Limit::peers, peer_count_, update.peers->size());
  return excess ? excess : limits.check(Limit::stored_bytes, stored_bytes_, update.stored_bytes);
}

// Only this thread knows what the other sources have brought. A file is held against its own
// limits as it is read.
void Editor::check_limits(const ConfigUpdate& update) {
  const Task& task = tasks_.front();
  const auto excess = task.reloads ? std::nullopt : excess_of(update);
  if (!excess) return;
  if (!task.dry_run) {
    parts_.router.count_refusals(excess->limit);
    spdlog::warn("a change was refused: {}", *excess);
  }
  throw std::runtime_error(fmt::format("nothing was changed: {}", *excess));
}

// A limit can still refuse the change, and the kernel its peers.
void Editor::decided(std::shared_ptr<ConfigUpdate> update) {
  try {
    check_limits(*update);
    if (update->peers && !tasks_.front().dry_run) parts_.speaker.set_peers(*update->peers);
  } catch (const std::runtime_error& refusal) {
    background_.run(
        [this, update, thrown = std::make_exception_ptr(Error(409, refusal.what()))]() mutable {
          try {
            if (update->revert) update->revert();
          } catch (const store::StoreError&) {
            thrown = std::current_exception();
          }
          return [this, thrown] { refuse(thrown); };
        });
    return;
  }
  carry_out(*update);
  // After a reload it holds the whole of the old file, which takes long to free.
  background_.run([update = std::move(update)] { return rest::Background::Sequel(); });
  finish();
}

void Editor::carry_out(ConfigUpdate& update) {
  const Task& task = tasks_.front();
  routing::Router& router = parts_.router;
  ChangeOutcome outcome(update, task.dry_run);
  if (task.dry_run) {
    for (const routing::PolicyPreview& preview : router.preview(update.edit, ports_to_shut(update)))
      outcome.add(preview);
    task.reply(outcome.response());
    return;
  }

  for (const Json& change : outcome.changes()) {
    if (change["result"] == "unchanged") continue;
    spdlog::info("{} {}", change["result"].get<std::string>(), change["path"].get<std::string>());
    events_.add("change", change);
  }
  if (task.reloads) {
    reload_error_.clear();
    log_warnings(update.warnings, config_file_);
    spdlog::info("reloaded {}", config_file_.string());
    events_.add("reload", {{"state", "done"}, {"cause", nullptr}});
  } else {
    write_failed_ = false;
  }

  outcome.note_before(update.edit, router.policies());
  after_pass_.emplace_back([this, outcome = std::move(outcome), whole = update.config.has_value(),
                            reply = task.reply]() mutable {
    if (whole && parts_.router.dirty()) return false;
    outcome.note_after(parts_);
    bindings_.when_stored([reply, response = outcome.response()] { reply(response); });
    return true;
  });
  apply(update);
}

void Editor::refuse(const std::exception_ptr& thrown) {
  const Task& task = tasks_.front();
  if (const auto cause = message_of<store::StoreError>(thrown)) {
    spdlog::error("a change was refused: {}", *cause);
    write_failed_ = true;
  }
  if (task.reloads && !task.dry_run) {
    reload_error_ = message_of<std::exception>(thrown).value_or("an unknown error");
    std::istringstream lines(reload_error_);
    for (std::string line; std::getline(lines, line);) spdlog::error("not reloaded: {}", line);
    events_.add("reload", {{"state", "failed"}, {"cause", reload_error_}});
  }
  task.reply(rest::problem(thrown));
  finish();
}

void Editor::finish() {
  tasks_.pop_front();
  if (!tasks_.empty()) begin();
}

void Editor::apply(ConfigUpdate& update) {
  if (update.config) {
    plan::LocalNode& node = update.config->node;
    for (size_t at = 0; at < node.ports.size(); ++at)
      node.ports[at].mac = parts_.router.config().node.ports[at].mac;
    if (node != parts_.router.config().node) parts_.compiler.reconfigure(node);
    parts_.router.configure(std::move(*update.config));
    parts_.configured();
  } else {
    parts_.router.apply(update.edit);
  }
  parts_.speaker.set_limits(parts_.router.config().limits);
  if (update.peers && parts_.peers_changed) parts_.peers_changed(*update.peers);
  stored_bytes_ = update.stored_bytes;
  if (update.peers) peer_count_ = update.peers->size();
  if (update.rules) rules_ = std::move(*update.rules);
  if (update.networks) parts_.speaker.set_networks(*update.networks);
  for (const auto& [port, shut] : update.shut_ports) parts_.shut_port(port, shut);
  if (update.liveness) parts_.liveness.configure(std::move(*update.liveness));
  if (update.log) config::start_logging(*update.log);
  if (update.metrics) metrics_ = *update.metrics;
}

void Editor::observe(const routing::Pass& pass) {
  bindings_.note(pass.dynamic_bindings);
  for (std::function<bool()>& waiter : std::exchange(after_pass_, {})) {
    if (!waiter()) after_pass_.push_back(std::move(waiter));
  }
}

void Editor::read_stored(std::function<Json(const store::Overlay::Entries&)> look, Reply reply) {
  background_.run([this, look = std::move(look), reply = std::move(reply)]() mutable {
    return [response = rest::json_response(look(overlay_.entries())), reply = std::move(reply)] {
      reply(response);
    };
  });
}

}  // namespace srhead::features
