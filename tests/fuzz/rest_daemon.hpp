#pragma once

#include <memory>
#include <string>

namespace srhead::fuzz {

struct Answer {
  unsigned status = 0;
  bool is_json = false;
  std::string body;
};

// The daemon of corpus/rest.yaml, without workers, kernel host interfaces or a database. It starts
// DPDK.
class RestDaemon {
 public:
  RestDaemon();
  ~RestDaemon();

  // Over its socket, while its event loop runs on this thread.
  Answer ask(std::string_view method, std::string_view target, std::string_view body = {});

  // How many policies and prefixes it has.
  std::pair<size_t, size_t> size() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace srhead::fuzz
