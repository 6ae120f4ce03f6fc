#include <fmt/format.h>

#include <iostream>

#include "control/management/features/changes/commands.hpp"
#include "control/management/features/commands.hpp"

namespace srhead::features {
namespace {

constexpr Argument dry_run_argument{Argument::Kind::flag, "dry_run",
                                    "Show what would happen, and change nothing"};

std::string path_name(const Json& id) {
  return fmt::format("{} path {}", cell(id.at("origin")), cell(id.at("discriminator")));
}

Column standing(std::string_view heading, const char* side) {
  return {heading, [side](const Json& policy) -> Json {
            const Json& summary = policy.at(side);
            if (summary.is_null()) return "no policy";
            return cell(summary.at("state")) +
                   (summary.at("active").is_null() ? "" : ", " + path_name(summary["active"]));
          }};
}

Json moved_flows(const Json& policy) {
  return fmt::format("{:.1f}%", 100 * policy.at("moved_share").get<double>());
}

void print_policy_changes(const Json& policies, bool dry_run) {
  std::vector<Column> columns{{"COLOR", "color"},
                              {"ENDPOINT", "endpoint"},
                              standing("BEFORE", "before"),
                              standing("AFTER", "after")};
  if (dry_run) columns.emplace_back("FLOWS MOVED", moved_flows);
  std::cout << '\n' << Table(columns).add_all(policies).text();
  for (const Json& policy : policies) {
    if (policy.at("after").is_null()) continue;
    for (const Json& path : policy["after"].at("invalid")) {
      std::cout << fmt::format("In policy {} {}, {} is invalid: {}: {}\n", cell(policy.at("color")),
                               cell(policy.at("endpoint")), path_name(path.at("path")),
                               cell(path.at("reason")), cell(path.at("detail")));
    }
  }
}

void print_outcome(const Json& outcome) {
  const auto print_rest = [&](const char* list, const char* total) {
    const size_t more = outcome.at(total).get<size_t>() - outcome.at(list).size();
    if (more != 0) std::cout << fmt::format("(and {} more)\n", more);
  };
  const bool dry_run = outcome.at("dry_run").get<bool>();
  if (dry_run) std::cout << "Dry run: nothing is changed.\n";
  if (outcome.at("changes").empty()) std::cout << "Nothing differs.\n";
  for (const Json& change : outcome["changes"])
    std::cout << fmt::format("{} {}\n", cell(change.at("result")), cell(change.at("path")));
  print_rest("changes", "total_changes");
  if (!outcome.at("policies").empty()) print_policy_changes(outcome["policies"], dry_run);
  print_rest("policies", "total_policies");
  for (const Json& effect : outcome.value("not_predicted", Json::array()))
    std::cout << fmt::format("A dry run does not predict {}.\n", cell(effect));
  if (const Json backlog = outcome.value("backlog", Json()); !backlog.is_null())
    std::cout << fmt::format("The tables are behind: {}\n", cell(backlog.at("detail")));
}

void show_stored(Session& session) {
  session.list("/v1/stored", "stored",
               {{"PATH", "path"},
                {"PROBLEM", "problem"},
                {"BODY", [](const Json& entry) { return entry.at("body").dump(-1, ' ', true); }}});
}

void request_change(Session& session, cli::Call call, Namer name_object) {
  Json body;
  if (call.body.empty() && (call.method == "PUT" || !session.value("file").empty())) {
    body = body_of(session);
    call.body = body.dump(-1, ' ', false, Json::error_handler_t::replace);
  }
  if (name_object != nullptr) name_object(session, body);
  call.target = session.target(call.target);
  session.show(session.request(call), print_outcome);
}

// The dry run of a removal gives the object's path as it is stored, or says that there is none.
Json stored_body(const Session& session, const std::string& target) {
  Json removal;
  try {
    removal = session.request(
        {"DELETE", cli::with_query(target.substr(0, target.find('?')), "dry_run", "true")});
  } catch (const Failure& failure) {
    if (failure.code() != Exit::refused) throw;
    throw Failure(Exit::refused, "it is the configuration file's; change it there, and reload");
  }
  const Json& path = removal.at("changes").at(0).at("path");
  const Json all = session.collect("/v1/stored", "stored");
  for (const Json& entry : all.at("stored")) {
    if (entry.at("path") == path) return entry.at("body");
  }
  throw Failure(Exit::not_found, fmt::format("there is no {}", cell(path)));
}

// In a merge patch (RFC 7396), null removes a key. On the command line that is `KEY=`.
void empty_to_null(Json& patch) {
  for (Json& value : patch) {
    if (value.is_object()) empty_to_null(value);
    if (value.is_string() && value.get<std::string>().empty()) value = nullptr;
  }
}

void change_keys(Session& session, const std::string& pattern, Namer name_object) {
  Json patch = body_of(session);
  if (name_object != nullptr) name_object(session, patch);
  const std::string target = session.target(pattern);
  Json body = stored_body(session, target);
  if (body.contains("password") && !patch.contains("password"))
    throw Failure(Exit::usage, "the daemon never shows a password, so give it again");
  empty_to_null(patch);
  body.merge_patch(patch);
  const std::string text = body.dump(-1, ' ', false, Json::error_handler_t::replace);
  session.show(session.request({"PUT", target, text}), print_outcome);
}

}  // namespace

Command change_command(std::string_view name, std::string_view help,
                       std::vector<Argument> arguments, const std::string& pattern,
                       Namer name_object) {
  arguments.insert(arguments.end(), {cli::settings_argument, cli::file_argument, dry_run_argument});
  return {name, help, std::move(arguments),
          [pattern, name_object](Session& session) { change_keys(session, pattern, name_object); }};
}

Command write_command(std::string_view name, std::string_view help, std::vector<Argument> arguments,
                      const cli::Call& call, Namer name_object) {
  if (call.method == "PUT")
    arguments.insert(arguments.end(), {cli::settings_argument, cli::file_argument});
  arguments.push_back(dry_run_argument);
  return {name, help, std::move(arguments),
          [call, name_object](Session& session) { request_change(session, call, name_object); }};
}

std::string vrf_in(const Json& body) {
  const Json key = body.is_object() ? body.value("vrf", Json()) : Json();
  if (key.is_string()) return key.get<std::string>();
  return key.is_number() || key.is_boolean() ? key.dump() : "default";
}

void add_changes_commands(Commands& commands) {
  commands.push_back({"show stored", "List what REST has written", {limit_argument}, show_stored});
  commands.push_back(
      write_command("batch", "Make the changes of a file, whole or not at all",
                    {{Argument::Kind::word, "file",
                      "YAML or JSON with a list `changes`, or - for the standard input"}},
                    {"POST", "/v1/batch"}));
  commands.push_back(write_command("reload", "Have the daemon read its configuration file again",
                                   {}, {"POST", "/v1/reload"}));
}

}  // namespace srhead::features
