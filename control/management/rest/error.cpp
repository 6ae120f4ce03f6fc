#include "control/management/rest/error.hpp"

#include <spdlog/spdlog.h>

#include "control/management/rest/json.hpp"
#include "control/management/store/overlay.hpp"

namespace srhead::rest {

Response problem(unsigned status, std::string_view detail, const config::Problems& errors) {
  Json body{{"title", status_text(status)},
            {"status", status},
            {"detail", detail},
            {"errors", Json::array()}};
  for (const config::Problem& error : errors) {
    body["errors"].push_back({{"field", text_or_null(error.field)},
                              {"line", error.line == 0 ? Json() : Json(error.line)},
                              {"cause", error.cause}});
  }
  return {status, problem_type, to_text(body) + '\n'};
}

Response problem(const std::exception_ptr& thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Error& error) {
    return problem(error.status(), error.what());
  } catch (const store::NotRemovable& error) {
    return problem(error.in_file() ? 409 : 404, error.what());
  } catch (const store::StoreError& error) {
    return problem(error.disk_full() ? 507 : 503,
                   fmt::format("nothing was changed: {}", error.what()));
  } catch (const store::NeedsRestart& invalid) {
    return problem(409, invalid.what(), invalid.problems());
  } catch (const config::Invalid& invalid) {
    return problem(400, invalid.what(), invalid.problems());
  } catch (const std::exception& error) {
    spdlog::error("api: a request failed: {}", error.what());
    return problem(500, error.what());
  }
}

}  // namespace srhead::rest
