#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <iostream>

#include "control/base/text.hpp"
#include "control/cli/keyboard.hpp"
#include "control/management/features/commands.hpp"
#include "control/management/features/counters/commands_top.hpp"

namespace srhead::features {
namespace {

using std::chrono::steady_clock;

// Turns counters into rates, by remembering each one's last value.
class Rates {
 public:
  void begin_round() {
    const steady_clock::time_point now = steady_clock::now();
    seconds_ = std::chrono::duration<double>(now - std::exchange(started_, now)).count();
    before_ = std::exchange(now_, {});
  }

  uint64_t of(const std::string& owner, const Json& item, const std::string& counter) {
    const std::string name = owner + ' ' + counter;
    const uint64_t value = now_[name] = item.at(counter).get<uint64_t>();
    const uint64_t old = before_[name];
    return std::llround(static_cast<double>(value >= old ? value - old : value) / seconds_);
  }

 private:
  steady_clock::time_point started_;
  double seconds_ = 1;
  std::map<std::string, uint64_t> before_;
  std::map<std::string, uint64_t> now_;
};

void add_policy_rates(Json& round, Rates& rates, const Json& policy) {
  const Json key{{"color", policy.at("color")}, {"endpoint", policy.at("endpoint")}};
  const auto add = [&](const char* table, const std::string& owner, const Json& item,
                       const Json& more) {
    Json& row = round[table].emplace_back(key);
    row.update(more);
    row["pps"] = rates.of(owner, item, "packets");
    row["bps"] = 8 * rates.of(owner, item, "bytes");
  };
  add("policies", cell(key), policy, {{"state", policy.at("state")}});
  for (const Json& path : policy.at("candidate_paths")) {
    std::map<std::string, unsigned> alike;
    for (const Json& list : path.at("segment_lists")) {
      const std::string identity = (list.at("id").is_null() ? list.at("sids") : list["id"]).dump();
      const std::string owner =
          cell(Json::array({key, path.at("origin"), path.at("originator"), path.at("discriminator"),
                            identity, alike[identity]++}));
      add("lists", owner, list,
          {{"id", list["id"]}, {"weight", list.at("weight")}, {"sids", list.at("sids")}});
      if (!path.at("active").get<bool>()) round["lists"].erase(round["lists"].size() - 1);
    }
  }
}

Json measure(const Session& session, Rates& rates) {
  rates.begin_round();
  Json round;
  for (const char* table : {"ports", "workers", "drops", "policies", "lists"})
    round[table] = Json::array();
  const Json ports = session.collect("/v1/ports", "ports");
  for (const Json& port : ports.at("ports")) {
    const auto rate = [&](const char* counter) {
      return rates.of(cell(port.at("name")), port, counter);
    };
    round["ports"].push_back({{"name", port.at("name")},
                              {"rx_pps", rate("rx_packets")},
                              {"rx_bps", 8 * rate("rx_bytes")},
                              {"tx_pps", rate("tx_packets")},
                              {"tx_bps", 8 * rate("tx_bytes")},
                              {"missed_pps", rate("rx_missed")}});
  }
  const Json workers = session.collect("/v1/workers", "workers");
  for (const Json& worker : workers.at("workers")) {
    const auto rate = [&](const char* counter) {
      return rates.of("worker " + cell(worker.at("cpu")), worker, counter);
    };
    round["workers"].push_back(
        {{"cpu", worker.at("cpu")},
         {"pps", rate("rx_packets")},
         {"busy_percent", 100 * rate("busy_ticks") / std::max<uint64_t>(1, rate("ticks"))}});
  }
  const Json drops = session.request({"GET", "/v1/drops"}).at("drops");
  for (const auto& each : drops.items()) {
    if (const uint64_t rate = rates.of("all drops", drops, each.key()); rate != 0)
      round["drops"].push_back({{"reason", each.key()}, {"pps", rate}});
  }
  const Json policies = session.collect(session.target("/v1/policies?used=true"), "policies");
  for (const Json& policy : policies.at("policies")) add_policy_rates(round, rates, policy);
  return round;
}

void keep_busiest(Json& table, size_t count) {
  auto& rows = table.get_ref<Json::array_t&>();
  std::ranges::stable_sort(rows, std::greater(),
                           [](const Json& row) { return row.at("pps").get<uint64_t>(); });
  rows.resize(std::min(rows.size(), count));
}

void print_round(const Json& round) {
  const auto print = [&](const char* table, std::vector<Column> columns) {
    if (!round.at(table).empty())
      std::cout << Table(std::move(columns)).add_all(round[table]).text() << '\n';
  };
  if (isatty(STDOUT_FILENO) != 0) std::cout << "\x1b[H\x1b[2J";
  print("ports", {{"PORT", "name"},
                  {"RX PKT/S", "rx_pps"},
                  {"RX BIT/S", "rx_bps"},
                  {"TX PKT/S", "tx_pps"},
                  {"TX BIT/S", "tx_bps"},
                  {"MISSED/S", "missed_pps"}});
  print("workers", {{"WORKER CPU", "cpu"}, {"PKT/S", "pps"}, {"BUSY %", "busy_percent"}});
  print("drops", {{"DROP REASON", "reason"}, {"PKT/S", "pps"}});
  print("policies", {{"COLOR", "color"},
                     {"ENDPOINT", "endpoint"},
                     {"STATE", "state"},
                     {"PKT/S", "pps"},
                     {"BIT/S", "bps"}});
  print("lists", {{"COLOR", "color"},
                  {"ENDPOINT", "endpoint"},
                  {"LIST", "id"},
                  {"WEIGHT", "weight"},
                  {"PKT/S", "pps"},
                  {"BIT/S", "bps"},
                  {"SEGMENTS", "sids"}});
}

uint32_t positive_option(const Session& session, std::string_view name, uint32_t otherwise) {
  const std::string text = session.value(name);
  const uint32_t number = text.empty() ? otherwise : parse_number<uint32_t>(text).value_or(0);
  if (number == 0)
    throw Failure(Exit::usage, fmt::format("--{} takes a whole number above 0", name));
  return number;
}

void run_top(Session& session) {
  const std::chrono::seconds interval(positive_option(session, "interval", 1));
  const uint32_t count = positive_option(session, "count", UINT32_MAX);
  const uint32_t rows = positive_option(session, "rows", 10);
  Rates rates;
  measure(session, rates);
  for (uint32_t shown = 0; shown < count && std::cout.flush(); ++shown) {
    if (cli::wait_for_quit(interval)) return;
    Json round = measure(session, rates);
    keep_busiest(round["policies"], rows);
    keep_busiest(round["lists"], rows);
    if (session.wants_json()) {
      std::cout << round.dump() << '\n';
    } else {
      print_round(round);
    }
  }
}

}  // namespace

void add_top_command(Commands& commands) {
  using enum Argument::Kind;
  commands.push_back(
      {"top",
       "Show live rates for each port and worker, and for the busiest policies and lists; q quits",
       {{option, "interval", "Seconds between two updates (1)"},
        {option, "count", "Stop after this many updates"},
        {option, "rows", "How many policies and lists to show (10)"},
        {query, "color", "Only the policies with this colour", "policies:color"},
        {query, "endpoint", "Only the policies with this endpoint", "policies:endpoint"}},
       run_top});
}

}  // namespace srhead::features
