#include "control/api/error.hpp"

#include <spdlog/spdlog.h>

#include "control/api/json.hpp"

namespace srhead::api {

Response problem(unsigned status, std::string_view detail, const settings::Problems& errors) {
  Json body{{"title", status_text(status)},
            {"status", status},
            {"detail", detail},
            {"errors", Json::array()}};
  for (const settings::Problem& error : errors) {
    body["errors"].push_back({{"field", text_or_null(error.field)},
                              {"line", error.line == 0 ? Json() : Json(error.line)},
                              {"cause", error.cause}});
  }
  return {status, "application/problem+json", to_text(body) + '\n'};
}

Response problem(const std::exception_ptr& thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Error& error) {
    return problem(error.status(), error.what());
  } catch (const settings::Invalid& invalid) {
    return problem(400, invalid.what(), invalid.problems());
  } catch (const std::exception& error) {
    spdlog::error("api: a request failed: {}", error.what());
    return problem(500, error.what());
  }
}

}  // namespace srhead::api
