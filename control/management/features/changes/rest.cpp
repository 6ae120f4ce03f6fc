#include "control/management/features/changes/outcome.hpp"
#include "control/management/features/resources.hpp"
#include "control/management/rest/writable.hpp"

namespace srhead::features {
namespace {

bool read_dry_run(Fields& parameters) {
  bool dry_run = false;
  parameters.optional("dry_run", "Shows what would happen, and changes nothing.").read(dry_run);
  return dry_run;
}

Responder write_one(const rest::Writable& kind, Fields& parameters, const Input* body,
                    Context& context) {
  return [&context, creates = kind.method == "PUT",
          change = rest::read_change(kind, parameters, body, context.names),
          dry_run = read_dry_run(parameters)](const Reply& reply) {
    context.editor.write({change}, dry_run, [=](Response response) {
      if (creates && !dry_run && response.status == 200 &&
          Json::parse(response.body)["changes"][0]["result"] == "created")
        response.status = 201;
      reply(std::move(response));
    });
  };
}

std::optional<store::Change> read_batch_item(const Input& item, const Settings& names) {
  Fields fields(item);
  std::string_view method;
  std::string path;
  const Input method_input = fields.required("method", "As in a single request.");
  const Input path_input = fields.required("path", "As in a single request, without a query.");
  const Input body = fields.optional("body", "As in a single request.");
  const bool has_method = method_input.read(
      method, Choices<std::string_view>{{"PUT", "PUT"}, {"PATCH", "PATCH"}, {"DELETE", "DELETE"}});
  if (!path_input.read(path) || !has_method) return std::nullopt;

  const auto found = rest::find_writable(writables(), path);
  if (!found) {
    path_input.fail("{} cannot be written", config::excerpt(path));
    return std::nullopt;
  }
  const auto& [kind, values] = *found;
  const bool removes = method == "DELETE" && kind->method == "PUT";
  if (method != kind->method && !removes) {
    method_input.fail("this path takes {}", kind->method == "PUT" ? "PUT or DELETE" : kind->method);
    return std::nullopt;
  }
  Fields parameters(path_input.holding(values));
  return rest::read_change(*kind, parameters, removes ? nullptr : &body, names);
}

Responder write_batch(Fields& parameters, const Input& body, Context& context) {
  Fields fields(body);
  const Input list =
      fields.required("changes", "They are made in order, and all together or not at all.");
  std::vector<Input> items = list.items();
  if (items.size() > store::most_changes) {
    list.fail("a batch holds at most {} changes", store::most_changes);
    items.clear();
  }
  std::vector<store::Change> changes;
  for (const Input& item : items) {
    if (auto change = read_batch_item(item, context.names)) changes.push_back(std::move(*change));
  }
  return [&context, changes = std::move(changes), dry_run = read_dry_run(parameters)](
             const Reply& reply) { context.editor.write(changes, dry_run, reply); };
}

Json stored_page(const store::Overlay::Entries& entries, const Page& page) {
  Json stored = Json::array();
  auto next = entries.upper_bound(page.cursor);
  for (; next != entries.end() && stored.size() < page.limit; ++next) {
    Json body = Json::parse(next->second.text, nullptr, false);
    if (body.contains("password")) body["password"] = nullptr;
    stored.push_back(
        {{"path", next->first}, {"body", body}, {"problem", text_or_null(next->second.problem)}});
  }
  return {{"stored", stored},
          {"total", entries.size()},
          {"next", next == entries.end() ? Json() : stored.back()["path"]}};
}

Responder list_stored(Fields& parameters, Context& context) {
  return [&context, page = read_page(parameters)](const Reply& reply) {
    context.editor.read_stored(
        [page](const store::Overlay::Entries& entries) { return stored_page(entries, page); },
        reply);
  };
}

}  // namespace

void add_changes_routes(Routes& routes, Context& context) {
  ChangeOutcome::define_shape(routes);
  routes.define("Stored",
                page_shape("stored", "{path: string, body: any, problem: string or null}"));

  for (const rest::Writable& kind : writables()) {
    routes.add({kind.method, kind.path, kind.summary, "Outcome",
                [&](Fields& parameters, const Input& body) {
                  return write_one(kind, parameters, &body, context);
                },
                kind.method == "PUT"});
    if (kind.method != "PUT") continue;
    routes.add({"DELETE", kind.path, kind.delete_summary, "Outcome",
                [&](Fields& parameters, const Input&) {
                  return write_one(kind, parameters, nullptr, context);
                }});
  }
  routes.add({"POST", "/v1/batch", "Make several changes, whole or not at all", "Outcome",
              [&context](Fields& parameters, const Input& body) {
                return write_batch(parameters, body, context);
              }});
  routes.add({"POST", "/v1/reload", "Read the configuration file again", "Outcome",
              [&context](Fields& parameters, const Input&) -> Responder {
                return [&context, dry_run = read_dry_run(parameters)](const Reply& reply) {
                  context.editor.reload(dry_run, reply);
                };
              }});
  routes.add(
      {"GET", "/v1/stored", "What REST has written, without passwords", "Stored",
       [&context](Fields& parameters, const Input&) { return list_stored(parameters, context); }});
}

}  // namespace srhead::features
