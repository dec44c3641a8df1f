// Ctrl-C and SIGTERM, as a flag that long work polls.
#pragma once

#include <array>
#include <atomic>
#include <csignal>

namespace espalier::platform {

/// Catches the signals while it lives. A second Ctrl-C, a second or more after the first, ends the
/// process at once.
class Interrupt {
 public:
  Interrupt();
  Interrupt(const Interrupt&) = delete;
  Interrupt& operator=(const Interrupt&) = delete;
  ~Interrupt();

  const std::atomic<bool>& flag() const;
  bool happened() const { return flag().load(); }

 private:
  static constexpr std::array kSignals{SIGINT, SIGTERM, SIGHUP, SIGXFSZ, SIGPIPE};
  std::array<struct sigaction, kSignals.size()> earlier_{};
};

/// Whether a scheduler or a user ends programs with this signal.
bool is_stop_signal(int signal);

bool stderr_is_terminal();

}  // namespace espalier::platform
