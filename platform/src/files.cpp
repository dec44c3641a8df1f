#include "platform/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

// Unlike those of flock(), these locks can be tested without being taken. Linux has had them since
// 3.15, but the old glibc that conda builds against does not name them.
#ifndef F_OFD_SETLK
#define F_OFD_GETLK 36
#define F_OFD_SETLK 37
#endif

namespace espalier::platform {

int open_file(const std::filesystem::path& path, Opening how, int& descriptor) {
  const int mode =
      how == Opening::keep ? O_RDWR : O_WRONLY | (how == Opening::append ? O_APPEND : O_TRUNC);
  descriptor = ::open(path.c_str(), mode | O_CREAT | O_CLOEXEC, 0666);
  return descriptor < 0 ? errno : 0;
}

int write_all(int descriptor, std::string_view& bytes) {
  while (!bytes.empty()) {
    const auto written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return errno;
    if (written > 0) bytes.remove_prefix(written);
  }
  return 0;
}

int sync_file(int descriptor) {
  return ::fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP ? 0 : errno;
}

int close_file(int descriptor) { return ::close(descriptor) == 0 || errno == EINTR ? 0 : errno; }

bool is_over_quota(int error) { return error == EDQUOT; }

int try_lock(int descriptor) {
  struct flock lock {
    .l_type = F_WRLCK
  };
  return ::fcntl(descriptor, F_OFD_SETLK, &lock) == 0 ? 0 : errno == EACCES ? EAGAIN : errno;
}

bool is_locked(const std::filesystem::path& path) {
  const int file = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  struct flock lock {
    .l_type = F_WRLCK
  };
  const bool taken = ::fcntl(file, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
  ::close(file);
  return taken;
}

std::optional<std::pair<std::uint64_t, std::uint64_t>> file_identity(
    const std::filesystem::path& path) {
  struct stat file {};
  if (::stat(path.c_str(), &file) != 0) return std::nullopt;
  return std::pair(file.st_dev, file.st_ino);
}

int process_number() { return ::getpid(); }

}  // namespace espalier::platform
