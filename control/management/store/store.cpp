#include "control/management/store/store.hpp"

#include <fcntl.h>
#include <sqlite3.h>
#include <sys/file.h>
#include <unistd.h>

#include <boost/crc.hpp>

#include "control/base/numbers.hpp"
#include "control/base/text.hpp"

namespace srhead::store {
namespace {

constexpr int application_id = 0x53524844;  // "SRHD"

// SQLite notices damage to its own structure, but not to what it holds.
int64_t checksum_of(std::string_view name, std::string_view text) {
  boost::crc_32_type crc;
  crc.process_bytes(name.data(), name.size());
  crc.process_bytes(text.data(), text.size());
  return crc.checksum();
}

std::string column_text(sqlite3_stmt* row, int column) {
  const unsigned char* text = sqlite3_column_text(row, column);
  return text == nullptr ? "" : reinterpret_cast<const char*>(text);
}

[[noreturn]] void fail_on_file(const std::filesystem::path& path, int error) {
  throw StoreError(
      fmt::format("cannot use {}: {}", path.string(), std::generic_category().message(error)),
      error == ENOSPC);
}

}  // namespace

Store::Store(const std::filesystem::path& directory)
    : file_(directory / database_name),
      lock_(nullptr, std::fclose),
      database_(nullptr, sqlite3_close) {
  if (directory.empty()) return;
  lock_and_open(directory);
  check_or_create();
}

void Store::lock_and_open(const std::filesystem::path& directory) {
  std::error_code error;
  create_directories(directory, error);
  if (error) fail_on_file(directory, error.value());
  lock_.reset(std::fopen(directory.c_str(), "re"));
  if (!lock_) fail_on_file(directory, errno);
  if (flock(fileno(lock_.get()), LOCK_EX | LOCK_NB) != 0) {
    throw StoreError(
        fmt::format("another srhead uses {}; give each its own --state-dir", directory.string()),
        false);
  }

  // The file may come to hold BGP passwords. SQLite gives its journal the same mode.
  const int descriptor = open(file_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (descriptor < 0) fail_on_file(file_, errno);
  close(descriptor);

  sqlite3* opened = nullptr;
  const int result = sqlite3_open_v2(file_.c_str(), &opened, SQLITE_OPEN_READWRITE, nullptr);
  database_.reset(opened);
  if (result != SQLITE_OK) fail();
  sqlite3_busy_timeout(opened, 5000);
  sqlite3_db_config(opened, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
}

void Store::check_or_create() {
  const bool fresh = value_of("PRAGMA page_count") == "0" && file_size(file_) == 0;
  if (!fresh) {
    if (value_of("PRAGMA application_id") != std::to_string(application_id))
      refuse("is not a database of srhead");
    if (const std::string version = value_of("PRAGMA user_version");
        version != std::to_string(format_version)) {
      refuse(fmt::format("has format version {}, but this srhead reads version {}", version,
                         format_version));
    }
    if (value_of("PRAGMA integrity_check(1)") != "ok") refuse("is damaged");
  }
  execute("PRAGMA journal_mode = TRUNCATE; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON");
  if (!fresh) return;
  execute(fmt::format(R"(
    BEGIN; PRAGMA application_id = {}; PRAGMA user_version = {};
    CREATE TABLE entries (shelf INTEGER, name TEXT, text TEXT NOT NULL, checksum INTEGER NOT NULL,
                          PRIMARY KEY (shelf, name)) WITHOUT ROWID;
    COMMIT)",
                      application_id, format_version));
}

Store::Entries Store::read(Shelf shelf) const {
  Entries entries;
  if (!durable()) return entries;
  const Statement select = prepare("SELECT name, text, checksum FROM entries WHERE shelf = ?");
  sqlite3_bind_int(select.get(), 1, raw(shelf));
  while (step(select)) {
    const auto& [name, text] = *entries.emplace_hint(entries.end(), column_text(select.get(), 0),
                                                     column_text(select.get(), 1));
    if (sqlite3_column_int64(select.get(), 2) != checksum_of(name, text))
      refuse(fmt::format("is damaged at {}", escaped(name)));
  }
  return entries;
}

void Store::write(Shelf shelf, const Writes& writes) {
  if (!durable() || writes.empty()) return;
  const Statement put = prepare("REPLACE INTO entries VALUES (?, ?, ?, ?)");
  const Statement remove = prepare("DELETE FROM entries WHERE shelf = ? AND name = ?");
  try {
    execute("BEGIN IMMEDIATE");
    for (const auto& [name, text] : writes) {
      const Statement& statement = text ? put : remove;
      sqlite3_reset(statement.get());
      sqlite3_bind_int(statement.get(), 1, raw(shelf));
      sqlite3_bind_text(statement.get(), 2, name.c_str(), -1, nullptr);
      if (text) {
        sqlite3_bind_text(statement.get(), 3, text->c_str(), -1, nullptr);
        sqlite3_bind_int64(statement.get(), 4, checksum_of(name, *text));
      }
      step(statement);
    }
    execute("COMMIT");
  } catch (const StoreError&) {
    sqlite3_exec(database_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
    throw;
  }
}

void Store::execute(const std::string& sql) const {
  if (sqlite3_exec(database_.get(), sql.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) fail();
}

Store::Statement Store::prepare(const char* sql) const {
  sqlite3_stmt* statement = nullptr;
  if (sqlite3_prepare_v2(database_.get(), sql, -1, &statement, nullptr) != SQLITE_OK) fail();
  return {statement, sqlite3_finalize};
}

bool Store::step(const Statement& statement) const {
  const int result = sqlite3_step(statement.get());
  if (result != SQLITE_ROW && result != SQLITE_DONE) fail();
  return result == SQLITE_ROW;
}

std::string Store::value_of(const char* sql) const {
  const Statement statement = prepare(sql);
  return step(statement) ? column_text(statement.get(), 0) : "";
}

void Store::fail() const {
  const int code = sqlite3_errcode(database_.get());
  const char* const cause = sqlite3_errmsg(database_.get());
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB)
    refuse(fmt::format("is damaged ({})", escaped(cause)));
  const int error = sqlite3_system_errno(database_.get());
  throw StoreError(fmt::format("cannot use {}: {}", file_.string(), cause),
                   code == SQLITE_FULL || error == ENOSPC || error == EDQUOT);
}

void Store::refuse(std::string_view cause) const {
  throw StoreError(fmt::format("{} {}. It is left as it is; restore a copy, or move it away to "
                               "start with nothing stored",
                               file_.string(), cause),
                   false);
}

}  // namespace srhead::store
