// The lock belongs to an open file, so the system drops it however the process ends, and unlike
// flock() it can be tested without being taken.
#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "espalier/results/store.hpp"

// Linux has had these since 3.15, but the old glibc that conda builds against does not name them.
#ifndef F_OFD_SETLK
#define F_OFD_GETLK 36
#define F_OFD_SETLK 37
#endif

namespace espalier::results {
namespace {

constexpr const char* lock_name = "campaign.lock";

struct flock whole_file_lock() {
  struct flock lock {};
  lock.l_type = F_WRLCK;
  lock.l_whence = SEEK_SET;
  return lock;
}

}  // namespace

FolderLock::FolderLock(const std::filesystem::path& folder) : folder_(folder) {
  std::error_code failure;
  std::filesystem::create_directories(folder, failure);
  if (failure) {
    throw std::runtime_error(fmt::format("cannot make the folder {}: {}; choose another with --out",
                                         folder.string(), failure.message()));
  }
  file_ = ::open((folder / lock_name).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (file_ < 0) {
    throw std::runtime_error(
        fmt::format("cannot write in {}: {}", folder.string(), std::strerror(errno)));
  }
  auto lock = whole_file_lock();
  if (::fcntl(file_, F_OFD_SETLK, &lock) == 0) return;
  const int cause = errno;
  ::close(file_);
  if (cause == EAGAIN || cause == EACCES) {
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

FolderLock::~FolderLock() { ::close(file_); }

bool FolderLock::held(const std::filesystem::path& folder) {
  const int file = ::open((folder / lock_name).c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  auto lock = whole_file_lock();
  const bool taken = ::fcntl(file, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
  ::close(file);
  return taken;
}

}  // namespace espalier::results
