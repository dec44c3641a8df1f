// Who may talk to the server, decided from the headers before any body is read.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>

#include "message.hpp"

namespace espalier::dashboard {

inline constexpr std::string_view kSnapshotPath = "/api/simulation/snapshot";
inline constexpr std::size_t kMostBodyBytes = 64 << 10, kMostSnapshotBytes = 256 << 20;

/// 128 bits from the system, in hex.
std::string make_token();

using HeaderLookup = std::function<std::optional<std::string>(const char* name)>;

/// Returns the size of the body that is to come. Throws Refusal.
std::size_t admit(const Request& request, const HeaderLookup& header, const std::string& token);

}  // namespace espalier::dashboard
