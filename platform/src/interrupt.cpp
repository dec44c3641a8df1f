#include "platform/interrupt.hpp"

#include <unistd.h>

#include <ctime>

namespace espalier::platform {
namespace {

std::atomic<bool> interrupt_seen{false};
std::atomic<double> interrupt_time_s{0};

void note_interrupt(int signal) {
  // Past a file size limit, or with a closed pipe, the write fails and its caller says so.
  if (signal == SIGXFSZ || signal == SIGPIPE) return;
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const double now_s = static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
  // Launchers pass one signal on by several ways at once, which must count as one.
  if (!interrupt_seen.load()) {
    interrupt_time_s = now_s;
    interrupt_seen = true;
  } else if (signal == SIGINT && now_s - interrupt_time_s >= 1) {
    _exit(128 + SIGINT);
  }
}

}  // namespace

Interrupt::Interrupt() {
  interrupt_seen = false;
  struct sigaction action {};
  action.sa_handler = note_interrupt;
  action.sa_flags = SA_RESTART;
  for (std::size_t i = 0; i < kSignals.size(); ++i) {
    sigaction(kSignals[i], nullptr, &earlier_[i]);
    const bool under_nohup = kSignals[i] == SIGHUP && earlier_[i].sa_handler == SIG_IGN;
    if (!under_nohup) sigaction(kSignals[i], &action, nullptr);
  }
}

Interrupt::~Interrupt() {
  for (std::size_t i = 0; i < kSignals.size(); ++i) sigaction(kSignals[i], &earlier_[i], nullptr);
}

const std::atomic<bool>& Interrupt::flag() const { return interrupt_seen; }

bool is_stop_signal(int signal) {
  return signal == SIGTERM || signal == SIGINT || signal == SIGHUP || signal == SIGKILL;
}

bool stderr_is_terminal() { return isatty(STDERR_FILENO) == 1; }

}  // namespace espalier::platform
