#include <fmt/format.h>

#include <cerrno>
#include <cstring>

#include "espalier/results/store.hpp"
#include "platform/files.hpp"

namespace espalier::results {

constexpr const char* kLockFile = "campaign.lock";

FolderLock::FolderLock(const std::filesystem::path& folder) : folder_(folder) {
  std::error_code failure;
  std::filesystem::create_directories(folder, failure);
  if (failure) {
    throw std::runtime_error(fmt::format("cannot make the folder {}: {}; choose another with --out",
                                         folder.string(), failure.message()));
  }
  if (const int cause = platform::open_file(folder / kLockFile, platform::Opening::keep, file_)) {
    throw std::runtime_error(
        fmt::format("cannot write in {}: {}", folder.string(), std::strerror(cause)));
  }
  const int cause = platform::try_lock(file_);
  if (cause == 0) return;
  platform::close_file(file_);
  if (cause == EAGAIN) {
    throw std::runtime_error(
        fmt::format("{} is in use: another process is running this campaign. Wait for it, stop it, "
                    "or choose another folder with --out",
                    folder.string()));
  }
  throw std::runtime_error(
      fmt::format("cannot lock {}: {}. The store needs a file system with file locks; Lustre has "
                  "them only with the mount option `flock`. Choose another folder with --out",
                  folder.string(), std::strerror(cause)));
}

FolderLock::~FolderLock() { platform::close_file(file_); }

bool FolderLock::held(const std::filesystem::path& folder) {
  return platform::is_locked(folder / kLockFile);
}

}  // namespace espalier::results
