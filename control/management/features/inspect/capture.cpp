#include "fastpath/capture/capture.hpp"

#include "control/management/features/inspect/capture.hpp"
#include "control/management/features/inspect/pcap.hpp"
#include "control/management/features/inspect/pcapng.hpp"
#include "control/management/features/resources.hpp"

namespace srhead::features {
namespace {

namespace pcapng = inspect::pcapng;

constexpr std::string_view pcapng_type = "application/x-pcapng";

struct CaptureWriter {
  Flow operator()(std::string& out) {
    fastpath::FrameBuffer buffer;
    const Flow flow = rest::for_a_while([&] {
      const auto message = frames_left > 0 ? capture->take(buffer) : std::nullopt;
      if (!message) return false;
      const fastpath::Envelope& envelope = message->envelope;
      const bool received = envelope.reason == fastpath::PuntReason::received;
      pcapng::add(out,
                  {PortId{envelope.port}, received ? pcapng::Direction::in : pcapng::Direction::out,
                   fastpath::Capture::time_of(envelope), message->frame});
      --frames_left;
      return true;
    });
    const bool ends = frames_left == 0 || std::chrono::steady_clock::now() >= deadline;
    if (const uint64_t now_missed = capture->missed();
        std::exchange(missed, now_missed) != now_missed || ends) {
      pcapng::add_statistics(out, std::chrono::system_clock::now(), missed);
    }
    if (ends) return Flow::done;
    return flow == Flow::done ? Flow::idle : flow;
  }

  std::shared_ptr<fastpath::Capture> capture;
  uint64_t frames_left = 0;
  std::chrono::steady_clock::time_point deadline;
  uint64_t missed = 0;
};

fastpath::CaptureChoice read_capture_choice(Fields& parameters, const Context& context) {
  fastpath::CaptureChoice choice;
  if (PortId port{};
      parameters.optional("port", "Only this port, with its VLANs.").read(port, context.names)) {
    choice.port = raw(port);
  }
  const Choices<bool> directions{{"in", true}, {"out", false}};
  if (parameters.optional("direction", "Only frames that come in, or go out.")
          .read(choice.received, directions)) {
    choice.sent = !choice.received;
  }
  const Input filter = parameters.optional("filter", "An expression as for tcpdump.");
  if (std::string expression; filter.read(expression, size_t{1024})) {
    try {
      choice.filter = inspect::compile_filter(expression);
    } catch (const std::invalid_argument& error) {
      filter.fail("{}", escaped(error.what()));
    }
  }
  return choice;
}

Responder stream_capture(Fields& parameters, const Context& context) {
  uint64_t count = 1000;
  std::chrono::seconds duration{60};
  parameters.optional("count", "Ends after this many frames. Default: 1000.")
      .read(count, 1U, UINT32_MAX);
  parameters.optional("seconds", "Ends after this long. Default: 60.").read(duration, 1U, 86400U);
  return [=, &context, choice = read_capture_choice(parameters, context)](const Reply& reply) {
    auto capture = context.parts.engine.capture(choice);
    if (!capture) throw Error(409, "another capture is running, or a worker is stalled");
    Response response{.content_type = pcapng_type};
    pcapng::begin(response.body, context.config().node.ports);
    response.stream =
        CaptureWriter{std::move(capture), count, std::chrono::steady_clock::now() + duration};
    reply(std::move(response));
  };
}

}  // namespace

void add_capture_route(Routes& routes, Context& context) {
  routes.add({"GET", "/v1/capture", "Live frames, as pcapng", pcapng_type,
              [&context](Fields& parameters, const Input&) {
                return stream_capture(parameters, context);
              }});
}

}  // namespace srhead::features
