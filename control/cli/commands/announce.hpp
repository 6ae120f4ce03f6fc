#pragma once

#include <filesystem>

#include "control/protocols/bgp/announcer.hpp"

namespace srhead::cli {

// Throws settings::Invalid with every mistake in the file.
bgp::Announcement load_announcement(const std::filesystem::path& file);

}  // namespace srhead::cli
