// REST requests. Each starts with a line "METHOD TARGET", and the lines after it are its body.

#include <nlohmann/json.hpp>

#include "tests/fuzz/rest_daemon.hpp"
#include "tests/fuzz/target.hpp"

namespace srhead::fuzz::requests {
namespace {

struct Request {
  std::string method;
  std::string target;
  std::string body;
};

std::vector<Request> requests_in(std::string_view text) {
  std::vector<Request> all;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const size_t gap = line.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    if (gap > 0 && gap != line.npos && line.substr(gap).starts_with(" /")) {
      const std::string_view target = line.substr(gap + 1);
      all.push_back({std::string(line.substr(0, gap)),
                     std::string(target.substr(0, target.find_first_of(" \r")))});
    } else if (!all.empty()) {
      all.back().body.append(line).push_back('\n');
    }
  }
  return all;
}

// Nothing may leave this machine, or run without end. A peer would be dialled, and libpcap would
// look up the names in a capture's filter.
bool make_harmless(Request& request) {
  const auto is = [&](std::string_view path) { return request.target.starts_with(path); };
  const auto add = [&](std::string_view parameter) {
    request.target.append(request.target.find('?') == std::string::npos ? "?" : "&") += parameter;
  };
  if (is("/v1/batch") || (is("/v1/bgp/peers") && request.method == "PUT")) add("dry_run");
  if (is("/v1/events")) add("follow=false");
  return !is("/v1/capture");
}

bool is_taken(RestDaemon& daemon, const Request& request) {
  const Answer answer = daemon.ask(request.method, request.target, request.body);
  require(answer.status < 500, "no request breaks the server", answer.body);
  require(answer.status < 400 || answer.is_json, "a refusal is a problem document", answer.body);
  require(!answer.is_json || request.method == "HEAD" || nlohmann::json::accept(answer.body),
          "an answer is whole JSON", answer.body);
  return answer.status < 400;
}

// A restart reads each stored body again, so it must mean what it meant.
void take_back_what_is_stored(RestDaemon& daemon) {
  const auto page = nlohmann::json::parse(daemon.ask("GET", "/v1/stored").body);
  for (const nlohmann::json& entry : page.at("stored")) {
    const auto path = entry.at("path").get<std::string>();
    const bool is_state = entry.at("body").contains("up");
    const Answer again =
        daemon.ask(is_state ? "PATCH" : "PUT", path + "?dry_run", entry["body"].dump());
    require(again.body.find(R"("result":"unchanged")") != std::string::npos,
            "what is stored reads back the same", again.body);
    const Answer undone =
        is_state ? daemon.ask("PATCH", path, "up: true") : daemon.ask("DELETE", path);
    require(undone.status == 200, "what was written can be taken back", undone.body);
  }
}

bool run(Input input) {
  static RestDaemon daemon;
  static const auto own_size = daemon.size();
  bool is_sound = true, has_written = false;
  for (Request& request : requests_in(text_of(input))) {
    const bool taken = make_harmless(request) && is_taken(daemon, request);
    is_sound &= taken;
    has_written |= taken && request.method.starts_with('P') && request.method != "POST";
  }
  if (has_written) take_back_what_is_stored(daemon);
  require(daemon.size() == own_size, "nothing is left of a refused or removed object");
  return is_sound;
}

}  // namespace
}  // namespace srhead::fuzz::requests

const srhead::fuzz::Target srhead::fuzz::rest_target{requests::run,
                                                     [] { return text_corpus("rest"); }, true};
