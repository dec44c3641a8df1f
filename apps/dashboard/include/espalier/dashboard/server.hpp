// The dashboard's server. docs/dashboard.md describes its page and its JSON API.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "espalier/experiments/spec.hpp"

namespace espalier::dashboard {

/// At least one of the first two is set.
struct Subject {
  /// To steer, if it has a network. Unset: the campaign's own.
  std::optional<experiments::Spec> spec;
  /// To follow. It need not hold a campaign yet.
  std::optional<std::filesystem::path> campaign_folder;
  int threads = 1;  ///< For the steered simulation.
};

/// Listens on 127.0.0.1 for as long as it lives.
class Server {
 public:
  /// Port 0 picks a free one. Throws std::runtime_error if the port cannot be had, and BadInput or
  /// results::BadStore for an unfit subject.
  Server(Subject subject, int port);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server();

  /// With the token that every request needs.
  std::string url() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace espalier::dashboard
