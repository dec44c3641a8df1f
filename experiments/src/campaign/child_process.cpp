// Between this process and the program stands a keeper: a fork that adopts whatever the program
// leaves running, and kills all of it when the program ends, when it is told to, or when this
// process dies, even by SIGKILL. A fork of a threaded process may only make system calls.
#include "campaign/child_process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <system_error>

namespace espalier::experiments::campaign {
namespace {

constexpr int verdict_descriptor = 3;  // In the keeper and, until it starts, in the program.

struct ChildVerdict {
  ChildResult::End end = ChildResult::End::signalled;
  int code = SIGKILL;
};

class Channel {
 public:
  Channel() {
    if (::pipe2(ends_.data(), O_CLOEXEC) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
    }
  }
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  ~Channel() {
    close_reader();
    close_writer();
  }

  int reader() const { return ends_[0]; }
  int writer() const { return ends_[1]; }
  void close_reader() { close_end(ends_[0]); }
  void close_writer() { close_end(ends_[1]); }

 private:
  static void close_end(int& end) {
    if (end >= 0) ::close(end);
    end = -1;
  }
  std::array<int, 2> ends_{-1, -1};
};

/// All that the forks need, prepared before them.
struct ChildLaunch {
  std::vector<char*> arguments, environment;
  const char* folder = nullptr;
};

/// As exec takes them, which does not write to them.
std::vector<char*> null_terminated(const std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1, nullptr);
  for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = const_cast<char*>(words[i].c_str());
  return pointers;
}

void send_verdict(ChildResult::End end, int code) {
  const ChildVerdict verdict{end, code};
  [[maybe_unused]] const auto written = ::write(verdict_descriptor, &verdict, sizeof verdict);
}

/// Leaves `kept` as descriptors 0 to 3, and closes the rest: other evaluations' pipes, and locks.
void keep_only(std::array<int, 4> kept) {
  for (int& descriptor : kept) descriptor = ::fcntl(descriptor, F_DUPFD, 4);
  for (int i = 0; i < 4; ++i) ::dup2(kept[i], i);
  ::fcntl(verdict_descriptor, F_SETFD, FD_CLOEXEC);
#ifdef SYS_close_range
  if (::syscall(SYS_close_range, 4U, ~0U, 0U) == 0) return;
#endif
  rlimit limit{};
  ::getrlimit(RLIMIT_NOFILE, &limit);
  for (rlim_t i = 4; i < std::min<rlim_t>(limit.rlim_cur, 1 << 16); ++i) {
    ::close(static_cast<int>(i));
  }
}

[[noreturn]] void become_program(const ChildLaunch& launch) {
  ::setpgid(0, 0);
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (int signal = 1; signal < NSIG; ++signal) std::signal(signal, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  ::sigprocmask(SIG_SETMASK, &none, nullptr);
  if (::chdir(launch.folder) == 0) {
    ::execvpe(launch.arguments[0], launch.arguments.data(), launch.environment.data());
  }
  send_verdict(ChildResult::End::not_started, errno);
  ::_exit(127);
}

/// Returns whether there were any.
bool kill_own_children() {
  const int list = ::open("/proc/thread-self/children", O_RDONLY);
  if (list < 0) return false;
  std::array<char, 4096> text{};
  const auto size = ::read(list, text.data(), text.size());
  ::close(list);
  pid_t child = 0;
  for (ssize_t i = 0; i < size; ++i) {
    if (text[i] != ' ') {
      child = child * 10 + (text[i] - '0');
    } else if (child > 0) {
      ::kill(child, SIGKILL);
      child = 0;
    }
  }
  return size > 0;
}

/// All signals are blocked on entry.
[[noreturn]] void become_keeper(const ChildLaunch& launch, pid_t parent) {
  ::setpgid(0, 0);
  ::prctl(PR_SET_CHILD_SUBREAPER, 1);
  ::prctl(PR_SET_PDEATHSIG, SIGTERM);
  if (::getppid() != parent) ::_exit(0);
  std::signal(SIGCHLD, SIG_DFL);
  const pid_t program = ::fork();
  if (program == 0) become_program(launch);
  if (program < 0) {
    send_verdict(ChildResult::End::not_started, errno);
    ::_exit(0);
  }
  ::setpgid(program, program);

  sigset_t awaited;
  sigemptyset(&awaited);
  sigaddset(&awaited, SIGCHLD);
  sigaddset(&awaited, SIGTERM);
  // The program is left unreaped until its group is killed, so that its number cannot be reused.
  siginfo_t ended{};
  while (ended.si_pid == 0 && ::sigwaitinfo(&awaited, nullptr) != SIGTERM) {
    ::waitid(P_PID, program, &ended, WEXITED | WNOHANG | WNOWAIT);
  }
  ::kill(-program, SIGKILL);
  ::kill(program, SIGKILL);
  int status = 0;
  ::waitpid(program, &status, 0);
  while (kill_own_children()) ::wait(nullptr);
  if (WIFEXITED(status)) {
    send_verdict(ChildResult::End::exited, WEXITSTATUS(status));
  } else {
    send_verdict(ChildResult::End::signalled, WTERMSIG(status));
  }
  ::_exit(0);
}

class Keeper {
 public:
  Keeper(const ChildRequest& request, std::array<int, 4> descriptors) {
    const ChildLaunch launch{null_terminated(request.arguments),
                             null_terminated(request.environment), request.folder.c_str()};
    sigset_t all, before;
    sigfillset(&all);
    ::pthread_sigmask(SIG_SETMASK, &all, &before);
    const pid_t parent = ::getpid();
    process_ = ::fork();
    if (process_ == 0) {
      keep_only(descriptors);
      become_keeper(launch, parent);
    }
    const int cause = errno;
    ::pthread_sigmask(SIG_SETMASK, &before, nullptr);
    if (process_ < 0) throw std::system_error(cause, std::generic_category(), "cannot fork");
  }
  Keeper(const Keeper&) = delete;
  Keeper& operator=(const Keeper&) = delete;
  ~Keeper() {
    ::kill(process_, SIGTERM);
    while (::waitpid(process_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }

 private:
  pid_t process_ = -1;
};

/// The end of what comes through a pipe.
struct PipeTail {
  Channel& channel;
  std::string& text;
  std::size_t kept_bytes = 0;
  std::size_t total_bytes = 0;

  void read_some() {
    std::array<char, 1 << 16> buffer;
    const auto size = ::read(channel.reader(), buffer.data(), buffer.size());
    if (size == 0 || (size < 0 && errno != EINTR)) channel.close_reader();
    if (size <= 0) return;
    total_bytes += size;
    text.append(buffer.data(), size);
    if (text.size() > 2 * kept_bytes) text.erase(0, text.size() - kept_bytes);
  }
};

}  // namespace

ChildResult run_child(const ChildRequest& request) {
  using Clock = std::chrono::steady_clock;
  const auto start = Clock::now();
  Channel input, output, errors, verdicts;
  const Keeper keeper(request,
                      {input.reader(), output.writer(), errors.writer(), verdicts.writer()});
  // The input's reader stays open here too, so that a program that ignores it raises no SIGPIPE.
  ::fcntl(input.writer(), F_SETFL, O_NONBLOCK);
  for (Channel* channel : {&output, &errors, &verdicts}) channel->close_writer();

  ChildResult result;
  PipeTail out{output, result.stdout_tail, 1 << 20}, err{errors, result.stderr_tail, 4096};
  std::string_view unsent = request.input;
  std::optional<ChildVerdict> verdict;
  for (;;) {
    std::array<pollfd, 4> watched{{{input.writer(), POLLOUT, 0},
                                   {output.reader(), POLLIN, 0},
                                   {errors.reader(), POLLIN, 0},
                                   {verdicts.reader(), POLLIN, 0}}};
    // With the verdict in, all that the program wrote is in the pipes.
    if (::poll(watched.data(), watched.size(), verdict ? 0 : 20) == 0 && verdict) break;
    if (watched[0].revents != 0) {
      const auto sent = ::write(input.writer(), unsent.data(), unsent.size());
      if (sent > 0) unsent.remove_prefix(sent);
      if (unsent.empty() || (sent < 0 && errno != EAGAIN && errno != EINTR)) input.close_writer();
    }
    if (watched[1].revents != 0) out.read_some();
    if (watched[2].revents != 0) err.read_some();
    if (watched[3].revents != 0) {
      verdict.emplace();
      [[maybe_unused]] const auto size = ::read(verdicts.reader(), &*verdict, sizeof *verdict);
      verdicts.close_reader();
    }

    const double elapsed_s = std::chrono::duration<double>(Clock::now() - start).count();
    if (out.total_bytes > most_stdout_bytes || err.total_bytes > most_stderr_bytes) {
      result.end = ChildResult::End::flooded;
    } else if (!verdict && request.cancel != nullptr && request.cancel->load()) {
      result.end = ChildResult::End::cancelled;
    } else if (!verdict && request.timeout_s && elapsed_s > *request.timeout_s) {
      result.end = ChildResult::End::timed_out;
    } else {
      continue;
    }
    return result;
  }
  result.end = verdict->end;
  result.code = verdict->code;
  return result;
}

}  // namespace espalier::experiments::campaign
