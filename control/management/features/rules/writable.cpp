#include <fmt/format.h>
#include <memory>

#include "control/management/features/resources.hpp"
#include "control/management/rest/writable.hpp"

namespace srhead::features {
namespace {

store::Change read_rule_change(Fields& parameters, const Input* body, const Settings& names) {
  uint32_t number = 0;
  parameters
      .required("number", "Rules from REST are tried by rising number, before those of the file.")
      .read(number);
  store::Change change{fmt::format("{}{}", store::rules_path, number)};
  if (body != nullptr)
    change.object =
        std::make_shared<store::Object>(store::NumberedRule{number, read_rule(*body, names)});
  return change;
}

}  // namespace

void add_rules_writables(rest::Writables& kinds) {
  kinds.push_back(
      {"/v1/rules/{number}", "PUT", "Add or replace a rule", "Remove a rule", read_rule_change});
}

}  // namespace srhead::features
