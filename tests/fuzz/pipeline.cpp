// A burst of frames through every variant of the pipeline, and each frame alone through a traced
// one. The first part has the settings, and each other part is a frame.

#include <rte_mbuf.h>

#include <algorithm>
#include <deque>

#include "control/management/features/inspect/dissection.hpp"
#include "fastpath/pipeline/probes.hpp"
#include "fastpath/punt/datagram_codec.hpp"
#include "fastpath/punt/host_class.hpp"
#include "fastpath/punt/host_rules.hpp"
#include "fastpath/tables/setup.hpp"
#include "tests/fastpath/support/observer.hpp"
#include "tests/fuzz/notation.hpp"
#include "tests/fuzz/pipeline_seeds.hpp"

namespace srhead::fuzz::packets {
namespace {

using fastpath::get16;
using fastpath::Protocol;
using rig::Output;
using rig::Result;

// How far the vector path may read past the end of a frame. No result may depend on what lies
// there.
constexpr size_t lane_reach = 128;

// Sets the length and the checksum of an IP header, which mutations would seldom get right.
void mend(std::span<uint8_t> packet, uint8_t treatment) {
  const Protocol family = fastpath::ip_version(packet);
  if (family == Protocol::other) return;
  const fastpath::Upper upper = find_upper(family, packet);
  if ((treatment & mend_outer) != 0 && family == Protocol::ipv6) {
    fastpath::put16(&packet[4], packet.size() - 40);
  } else if ((treatment & mend_outer) != 0 && !upper.is_truncated) {
    fastpath::put16(&packet[2], packet.size());
    fastpath::set_ipv4_checksum(packet.data());
  }
  if ((treatment & mend_inner) != 0 && upper.offset > 0)
    mend(packet.subspan(upper.offset), mend_outer | mend_inner);
}

Bytes frame_of(const Bytes& part) {
  Bytes frame(part.size() - 2 + part[1] * 8);
  std::copy(part.begin() + 2, part.end(), frame.begin());
  if (frame.size() < 18) return frame;
  size_t start = get16(&frame[12]) == 0x8100 ? 18 : 14;
  if (get16(&frame[start - 2]) == frames::mpls_type)
    start += fastpath::label_stack_size(Input(frame).subspan(start));
  mend(std::span(frame).subspan(start), part[0]);
  return frame;
}

// The frame lies in a block of the heap, whose ends AddressSanitizer guards.
rte_mbuf* guarded(const frames::Pool& pool, const Bytes& frame, size_t headroom, size_t tailroom,
                  uint8_t filling) {
  const size_t size = headroom + frame.size() + tailroom;
  auto* buffer = new uint8_t[size];
  std::fill_n(buffer, size, filling);
  std::ranges::copy(frame, buffer + headroom);
  auto* shared = new rte_mbuf_ext_shared_info{[](void* block, void* info) {
    delete[] static_cast<uint8_t*>(block);
    delete static_cast<rte_mbuf_ext_shared_info*>(info);
  }};
  shared->fcb_opaque = shared;
  rte_mbuf_ext_refcnt_set(shared, 1);
  rte_mbuf* mbuf = rte_pktmbuf_alloc(pool.get());
  rte_pktmbuf_attach_extbuf(mbuf, buffer, RTE_BAD_IOVA, static_cast<uint16_t>(size), shared);
  mbuf->data_off = static_cast<uint16_t>(headroom);
  rte_pktmbuf_append(mbuf, static_cast<uint16_t>(frame.size()));
  return mbuf;
}

// What reads a frame after the pipeline has delivered it.
void read_as_host(const Bytes& frame) {
  static const fastpath::HostRules rules{
      .ports = {{.trusted = true}, {}},
      .vrfs = {{.listeners = {{{Protocol::ipv4}, 179}, {{Protocol::ipv6}, 179}}}}};
  const fastpath::Screening trusted = fastpath::screen(rules, 0, frame);
  const fastpath::Screening untrusted = fastpath::screen(rules, 1, frame);
  require(untrusted == trusted || untrusted.refusal.has_value(), "distrust only ever refuses");
  const Input packet = Input(frame).subspan(14);
  const Protocol family = fastpath::ip_version(packet);
  const Input udp = family == Protocol::other ? Input() : fastpath::udp_of(family, packet);
  const auto datagram = udp.empty() ? std::nullopt : fastpath::read_datagram(family, packet, udp);
  if (!datagram) return;
  Bytes written(48 + datagram->size);
  written.resize(fastpath::write_datagram(*datagram, written.data()));
  const auto again = fastpath::read_datagram(family, written, fastpath::udp_of(family, written));
  require(!check_ip(family, written, written.size()) && again &&
              std::ranges::equal(again->bytes(), datagram->bytes()),
          "a datagram survives encoding");
}

Result in_order(Result result) {
  std::ranges::sort(result.outputs);
  std::ranges::sort(result.drops);
  return result;
}

class Router {
 public:
  explicit Router(unsigned number) {
    rig_.workers.clear();
    install(rig_, number);
    for (const fastpath::Variant variant : fastpath::supported_variants())
      variants_.emplace_back(rig_.tables, variants_.size(), observer_, variant);
  }

  // The same frames, drops and counts from each variant.
  Result burst(uint8_t settings, const std::vector<Bytes>& frames) {
    constexpr std::array<uint16_t, 4> headrooms{128, 64, 0, 122};
    const uint16_t headroom = headrooms.at((settings & headroom_bits) >> 5);
    Result first;
    for (unsigned worker = 0; worker < variants_.size(); ++worker) {
      std::vector<rte_mbuf*> mbufs;
      mbufs.reserve(frames.size());
      for (const Bytes& frame : frames) {
        const size_t spare = fastpath::max_growth - std::min(fastpath::max_growth, frame.size());
        mbufs.push_back((settings & chained) != 0 && frame.size() < 4000
                            ? pool_.make(frame, 20 + frame.size() / 4, headroom)
                            : guarded(pool_, frame, headroom, std::max(spare, lane_reach),
                                      static_cast<uint8_t>(0x45 * worker)));
      }
      variants_[worker].process(device_of(settings), mbufs);
      require(pool_.in_use() == 0, "no mbuf leaks");
      const Result result = in_order(take_result(worker));
      if (worker == 0) first = result;
      require(result == first, "the lanes do as the forwarder does");
      require(traffic(worker) == traffic(0), "the lanes count as the forwarder does");
    }
    return first;
  }

  Result alone(uint8_t settings, const Bytes& frame, const frames::Pool& pool) {
    observer_ = {};
    observer_.on_address = [&](uint16_t vrf, Protocol family, const fastpath::Address& address) {
      const fastpath::Interface& port = setup().ports[raw(observer_.admitted_on)];
      const bool is_sid = family == Protocol::ipv6 && setup().sid_space[0].matches(address.data());
      require(port.trusted || (vrf == port.vrf && !is_sid),
              "an untrusted port reaches no SID and no other VRF");
    };
    traced_.process(device_of(settings),
                    std::array{guarded(pool, frame, fastpath::max_growth, 0, 0)});
    require(pool.in_use() == 0, "no mbuf leaks");
    require(observer_.label_lookups == 0 || device_of(settings) == raw(rig::core),
            "an untrusted port reaches no label");

    // Each fragment but the last fills the MTU.
    const auto& [outputs, drops] = observer_.result;
    const size_t full = std::ranges::count_if(outputs, [&](auto& one) { return spare(one) < 8; });
    const size_t in = 1 + observer_.icmp_errors, out = outputs.size() + drops.size();
    require(out >= in && out <= in + full, "packets in are packets out and named drops");
    for (const Output& output : outputs) {
      if (output.way == Output::Way::delivered) read_as_host(output.frame);
    }
    return std::exchange(observer_.result, {});
  }

  const frames::Pool& pool() const { return pool_; }

 private:
  static uint16_t device_of(uint8_t settings) {
    return raw((settings & on_core) != 0 ? rig::core : rig::edge);
  }
  const fastpath::Setup& setup() const { return *rig_.tables.setup.get(); }

  size_t spare(const Output& output) const {
    if (output.way == Output::Way::delivered) return SIZE_MAX;
    const size_t most =
        setup().ports[raw(output.port)].mtu + (get16(&output.frame[12]) == 0x8100 ? 18 : 14);
    require(output.frame.size() <= most, "no frame exceeds the MTU");
    return most - output.frame.size();
  }

  Result take_result(unsigned worker) {
    Result result = std::exchange(observer_.result, {});
    for (uint8_t reason = 0; fastpath::Count & count : rig_.tables.counters(worker).drops) {
      result.drops.insert(result.drops.end(), count.read(), rig::DropReason{reason++});
      count.clear();
    }
    return result;
  }

  // A digest of all the counters that the routers use.
  uint64_t traffic(unsigned worker) {
    uint64_t digest = 0;
    for (const auto& count : std::span(rig_.tables.counters(worker).traffic, 32))
      digest = (digest * 31 + count.packets.read()) * 31 + count.bytes.read();
    return digest;
  }

  rig::Rig rig_;
  frames::Pool pool_{1024};
  rig::Observer observer_;
  std::deque<fastpath::Pipeline> variants_;
  fastpath::Pipeline traced_{rig_.tables, observer_, observer_};
};

bool run(Input input) {
  static auto& all = *new std::array{Router(0), Router(1), Router(2), Router(3)};
  static const auto& scarce = *new frames::Pool(1);
  const std::vector<Bytes> parts = parts_of(input);
  const uint8_t settings = parts[0].empty() ? 0 : parts[0][0];
  Router& router = all.at(settings % routers);

  std::vector<Bytes> frames;
  Result expected;
  for (const Bytes& part : std::span(parts).subspan(1)) {
    if (part.size() < 2 || frames.size() == fastpath::burst_size) continue;
    const Bytes frame = frame_of(part);
    inspect::dissect(frame);
    if ((settings & few_mbufs) != 0) router.alone(settings, frame, scarce);
    const Result one = router.alone(settings, frame, router.pool());
    for (int copies = 1 + (part[0] >> 4) * 2; copies > 0 && frames.size() < fastpath::burst_size;
         --copies) {
      frames.push_back(frame);
      expected.outputs.insert(expected.outputs.end(), one.outputs.begin(), one.outputs.end());
      expected.drops.insert(expected.drops.end(), one.drops.begin(), one.drops.end());
    }
  }
  const Result result = router.burst(settings, frames);
  // Of a chain, only the first 1,024 bytes are read as headers.
  const auto is_long = [](const Bytes& frame) { return frame.size() > 1024; };
  require(result == in_order(expected) ||
              ((settings & chained) != 0 && std::ranges::any_of(frames, is_long)),
          "a burst does to each frame what it would do to it alone");
  return result.drops.empty();
}

}  // namespace
}  // namespace srhead::fuzz::packets

const srhead::fuzz::Target srhead::fuzz::pipeline_target{packets::run, packets::seeds};
