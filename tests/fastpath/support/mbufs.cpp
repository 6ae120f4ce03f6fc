#include "tests/fastpath/support/mbufs.hpp"

#include <rte_eal.h>
#include <rte_mbuf.h>
#include <sched.h>

#include <algorithm>
#include <stdexcept>
#include <string>

namespace srhead::frames {
namespace {

bool start_eal() {
  cpu_set_t allowed;
  sched_getaffinity(0, sizeof allowed, &allowed);
  static std::vector<std::string> words{
      "srhead", "--no-huge",      "--no-shconf",   "--no-pci",
      "-m128",  "--no-telemetry", "--log-level=4", "--lcores=0@" + std::to_string(sched_getcpu())};
  static std::vector<char*> arguments;
  arguments.reserve(words.size());
  for (std::string& word : words) arguments.push_back(word.data());
  if (rte_eal_init(static_cast<int>(arguments.size()), arguments.data()) < 0) {
    throw std::runtime_error("cannot start DPDK");
  }
  sched_setaffinity(0, sizeof allowed, &allowed);  // DPDK has pinned this thread
  return true;
}

rte_mempool* make_pool(unsigned size, unsigned cache) {
  [[maybe_unused]] static const bool started = start_eal();
  static unsigned pools = 0;
  // Mbufs may cross pages, and so lie as they would in hugepages. Otherwise each would start a
  // page, and all would compete for the same few lines of the cache.
  rte_mempool* pool = rte_mempool_create(
      std::to_string(++pools).c_str(), size, sizeof(rte_mbuf) + RTE_MBUF_DEFAULT_BUF_SIZE, cache,
      sizeof(rte_pktmbuf_pool_private), rte_pktmbuf_pool_init, nullptr, rte_pktmbuf_init, nullptr,
      SOCKET_ID_ANY, RTE_MEMPOOL_F_NO_IOVA_CONTIG);
  if (pool == nullptr) throw std::runtime_error("cannot make a pool of mbufs");
  return pool;
}

}  // namespace

Pool::Pool(unsigned size, unsigned cache) : pool_(make_pool(size, cache), rte_mempool_free) {}

unsigned Pool::in_use() const { return rte_mempool_in_use_count(get()); }

rte_mbuf* Pool::make(const Octets& frame, size_t segment, uint16_t headroom) const {
  rte_mbuf* head = nullptr;
  for (size_t at = 0; at < frame.size() || head == nullptr; at += segment) {
    rte_mbuf* mbuf = rte_pktmbuf_alloc(get());
    if (mbuf == nullptr) throw std::runtime_error("no mbuf is free");
    mbuf->data_off = headroom;
    const size_t size = std::min(segment, frame.size() - at);
    std::copy_n(frame.data() + at, size, rte_pktmbuf_append(mbuf, static_cast<uint16_t>(size)));
    if (head == nullptr) {
      head = mbuf;
    } else {
      rte_pktmbuf_chain(head, mbuf);
    }
  }
  return head;
}

Octets take(rte_mbuf* frame) {
  const char* fault = nullptr;
  if (rte_mbuf_check(frame, 1, &fault) != 0) throw std::runtime_error(fault);
  Octets bytes;
  for (const rte_mbuf* part = frame; part != nullptr; part = part->next) {
    if (part->data_off + part->data_len > part->buf_len) throw std::runtime_error("data overflows");
    const auto* data = rte_pktmbuf_mtod(part, const uint8_t*);
    bytes = std::move(bytes) + Octets(data, data + part->data_len);
  }
  rte_pktmbuf_free(frame);
  return bytes;
}

}  // namespace srhead::frames
