// The calls on files that the standard library lacks. Those that can fail return an errno, or 0.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>
#include <utility>

namespace espalier::platform {

enum class Opening { replace, append, keep };

/// For writing. The file is made if it is missing.
int open_file(const std::filesystem::path& path, Opening how, int& descriptor);
/// Takes what it has written off the front of `bytes`.
int write_all(int descriptor, std::string_view& bytes);
/// Succeeds also where the file system cannot sync.
int sync_file(int descriptor);
/// A network file system may report a full disk only here.
int close_file(int descriptor);
bool is_over_quota(int error);

/// The lock belongs to the open file, so the system drops it however the process ends. It gives
/// EAGAIN if another has it.
int try_lock(int descriptor);
bool is_locked(const std::filesystem::path& path);

/// Changes when another file takes the place of this one.
std::optional<std::pair<std::uint64_t, std::uint64_t>> file_identity(
    const std::filesystem::path& path);
int process_number();

}  // namespace espalier::platform
