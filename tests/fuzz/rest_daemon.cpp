#include "tests/fuzz/rest_daemon.hpp"

#include <spdlog/spdlog.h>
#include <tbb/global_control.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/local/stream_protocol.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/read.hpp>
#include <boost/asio/write.hpp>

#include "control/base/text.hpp"
#include "control/management/features/sections.hpp"
#include "control/management/service.hpp"
#include "fastpath/punt/host_channel.hpp"
#include "tests/fuzz/target.hpp"

namespace srhead::fuzz {
namespace {

namespace asio = boost::asio;

std::vector<fastpath::PortSpec> null_ports(const plan::LocalNode& node) {
  std::vector<fastpath::PortSpec> specs;
  specs.reserve(node.ports.size());
  for (const plan::Port& port : node.ports) specs.push_back({port.name, port.device});
  return specs;
}

}  // namespace

struct RestDaemon::Parts {
  void settle() {
    while (router.dirty()) {
      const routing::Pass pass = router.reconcile();
      compiler.apply(pass.delta);
      liveness.observe(pass);
      service.observe(pass);
    }
    compiler.reclaim();
  }

  tbb::global_control one_thread{tbb::global_control::max_allowed_parallelism, 1};
  asio::io_context loop{1};
  features::Paths paths{corpus_file("rest.yaml"), std::filesystem::temp_directory_path() /
                                                      fmt::format("srhead-fuzz-{}", getpid())};
  config::Settings file = features::load_settings(paths.config);
  fastpath::Engine engine{file.dataplane, null_ports(file.routing.node)};
  fastpath::Tables tables{engine.worker_count()};
  compiler::Compiler compiler{tables, file.routing.node};
  routing::Router router{file.routing};
  bgp::Speaker speaker{loop, file.bgp, router, router};
  bfd::BfdService liveness{
      file.liveness,
      {.router = router,
       .standby = compiler.standby(),
       .tables = tables,
       .channel = engine.host_channel().probes(),
       .has_link = [](uint16_t) { return true; },
       .post = [this](std::function<void()> action) { asio::post(loop, std::move(action)); }}};
  management::Service service{
      loop,
      paths,
      file,
      {.router = router,
       .compiler = compiler,
       .tables = tables,
       .speaker = speaker,
       .engine = engine,
       .liveness = liveness,
       .shut_port = [this](PortId port, bool shut) { router.set_link(port, !shut); },
       .configured = [] {}}};
};

RestDaemon::RestDaemon() {
  spdlog::set_level(spdlog::level::off);
  cpu_set_t allowed;
  sched_getaffinity(0, sizeof allowed, &allowed);
  parts_ = std::make_unique<Parts>();
  sched_setaffinity(0, sizeof allowed, &allowed);  // no worker runs, so none needs its CPU
  parts_->settle();
}

RestDaemon::~RestDaemon() = default;

// HTTP/1.0, so that the answer is not chunked and ends with the connection.
Answer RestDaemon::ask(std::string_view method, std::string_view target, std::string_view body) {
  const std::string request = fmt::format("{} {} HTTP/1.0\r\nContent-Length: {}\r\n\r\n{}", method,
                                          target, body.size(), body);
  asio::local::stream_protocol::socket socket(parts_->loop);
  socket.connect(parts_->paths.socket.string());
  asio::write(socket, asio::buffer(request));
  std::string text;
  bool is_whole = false;
  asio::async_read(socket, asio::dynamic_buffer(text), [&](auto, size_t) { is_whole = true; });
  while (!is_whole) {
    parts_->loop.run_one();
    parts_->settle();
  }
  const size_t end = text.find("\r\n\r\n");
  require(end != text.npos, "a request is answered", request);
  return {parse_number<unsigned>(text.substr(text.find(' ') + 1, 3)).value(),
          text.find("json\r\n") < end, text.substr(end + 4)};
}

std::pair<size_t, size_t> RestDaemon::size() const {
  return {parts_->router.policies().all().size(), parts_->router.prefix_count()};
}

}  // namespace srhead::fuzz
