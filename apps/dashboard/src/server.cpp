// The only file that sees cpp-httplib.
#include "espalier/dashboard/server.hpp"

#include <fmt/format.h>
#include <httplib.h>

#include <atomic>
#include <thread>

#include "api.hpp"
#include "gate.hpp"

namespace espalier::dashboard {
namespace {

constexpr const char* kLoopback = "127.0.0.1";

Request request_of(const httplib::Request& from) {
  return {from.method, from.path, {from.params.begin(), from.params.end()}, from.body};
}

/// Through a provider, which the library does not compress: Brotli would take seconds of the
/// processor from the run, to save time on a wire that is not there.
void send(Reply reply, httplib::Response& response) {
  response.status = reply.status;
  const auto body = std::make_shared<std::string>(std::move(reply.body));
  response.set_content_provider(
      body->size(), reply.type,
      [body](std::size_t from, std::size_t size, httplib::DataSink& sink) {
        return from < body->size() &&
               sink.write(body->data() + from, std::min(size, body->size() - from));
      });
}

}  // namespace

struct Server::State {
  explicit State(Subject subject) : api(std::move(subject)) {}

  /// Answers at once unless the request is admitted and has a body to wait for.
  httplib::Server::HandlerResponse before_body(const httplib::Request& from,
                                               httplib::Response& response) {
    const auto header = [&](const char* name) {
      return from.has_header(name) ? std::optional(from.get_header_value(name)) : std::nullopt;
    };
    try {
      const Request request = request_of(from);
      if (admit(request, header, token) > 0) return httplib::Server::HandlerResponse::Unhandled;
      send(api.answer(request), response);
    } catch (const Refusal& refusal) {
      send(error_reply(refusal.status, refusal.what()), response);
    }
    return httplib::Server::HandlerResponse::Handled;
  }

  void configure() {
    // The library's default, SO_REUSEPORT, would let a second server share the port unnoticed.
    http.set_socket_options([](int socket) {
      const int on = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
      fcntl(socket, F_SETFD, FD_CLOEXEC);
    });
    // One request on a connection, so that a refused body is never read as the next request.
    http.set_keep_alive_max_count(1);
    http.set_keep_alive_timeout(1);
    http.set_payload_max_length(kMostSnapshotBytes);
    http.set_default_headers({{"Cache-Control", "no-store"},
                              {"Content-Security-Policy", "frame-ancestors 'none'"},
                              {"Referrer-Policy", "same-origin"},
                              {"X-Content-Type-Options", "nosniff"}});
    http.set_pre_routing_handler([this](const httplib::Request& from, httplib::Response& response) {
      return before_body(from, response);
    });
    // With a reader of its own, a body is taken as it is, whatever type `curl -d` claims for it.
    http.Post(R"([\s\S]{0,100})", [this](const httplib::Request& from, httplib::Response& response,
                                         const httplib::ContentReader& read) {
      std::string body;
      const bool whole = !from.is_multipart_form_data() && read([&](const char* bytes, auto size) {
        body.append(bytes, size);
        return true;
      });
      Request request = request_of(from);
      request.body = body;
      send(whole ? api.answer(request) : error_reply(kBadRequest, "send the body whole, as it is"),
           response);
    });
  }

  void bind(int wanted) {
    errno = 0;
    port = wanted == 0 ? http.bind_to_any_port(kLoopback)
                       : (http.bind_to_port(kLoopback, wanted) ? wanted : -1);
    if (port >= 0) return;
    throw std::runtime_error(fmt::format(
        "port {} {}; choose another with --port, or a free one with --port 0", wanted,
        errno == EADDRINUSE ? "is in use"
                            : "cannot be used: " + std::generic_category().message(errno)));
  }

  Api api;
  std::string token = make_token();
  httplib::Server http;
  int port = 0;
  std::thread listener;
  std::atomic<bool> listener_ended = false;
};

Server::Server(Subject subject, int port) : state_(std::make_unique<State>(std::move(subject))) {
  State& state = *state_;
  state.configure();
  state.bind(port);
  state.listener = std::thread([&state] {
    state.http.listen_after_bind();
    state.listener_ended = true;
  });
  // stop() does nothing to a server that has not begun to listen.
  while (!state.http.is_running() && !state.listener_ended) std::this_thread::yield();
}

Server::~Server() {
  state_->api.close();
  state_->http.stop();
  state_->listener.join();
}

std::string Server::url() const {
  return fmt::format("http://{}:{}/?token={}", kLoopback, state_->port, state_->token);
}

}  // namespace espalier::dashboard
