#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>

struct sqlite3;
struct sqlite3_stmt;

namespace srhead::store {

inline constexpr std::string_view database_name = "state.db";  // in the state folder

class StoreError : public std::runtime_error {
 public:
  StoreError(const std::string& message, bool full) : std::runtime_error(message), full_(full) {}

  bool disk_full() const { return full_; }

 private:
  bool full_;
};

// Named texts in SQLite, on separate shelves. One thread at a time may use it.
// Everything throws StoreError.
class Store {
 public:
  static constexpr int format_version = 1;

  enum class Shelf : uint8_t { objects, binding_sids };
  using Entries = std::map<std::string, std::string>;
  using Writes = std::map<std::string, std::optional<std::string>>;  // no text removes the entry

  // Keeps nothing if there is no directory. Leaves a damaged or newer database as it is.
  explicit Store(const std::filesystem::path& directory);

  bool durable() const { return database_ != nullptr; }
  Entries read(Shelf shelf) const;

  // On return all of it is on the disk; after an exception none of it.
  void write(Shelf shelf, const Writes& writes);

 private:
  using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

  void lock_and_open(const std::filesystem::path& directory);
  void check_or_create();
  void execute(const std::string& sql) const;
  Statement prepare(const char* sql) const;
  bool step(const Statement& statement) const;
  std::string value_of(const char* sql) const;
  [[noreturn]] void fail() const;
  [[noreturn]] void refuse(std::string_view cause) const;

  std::filesystem::path file_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> lock_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> database_;
};

}  // namespace srhead::store
