#include "gate.hpp"

#include <fmt/format.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <cstdint>
#include <fstream>
#include <system_error>

namespace espalier::dashboard {
namespace {

/// Any port will do, since an SSH tunnel may have another. It is the name that a page of another
/// site cannot forge.
bool names_this_machine(std::string_view host) {
  const auto colon = std::min(host.find(':'), host.size());
  const auto name = host.substr(0, colon);
  return (name == "127.0.0.1" || name == "localhost") &&
         host.find_first_not_of("0123456789", colon + 1) == std::string_view::npos;
}

/// Takes the same time wherever they differ.
bool same_secret(std::string_view given, std::string_view secret) {
  if (given.size() != secret.size()) return false;
  int difference = 0;
  for (std::size_t i = 0; i < secret.size(); ++i) difference |= given[i] ^ secret[i];
  return difference == 0;
}

std::size_t announced_size(const Request& request, const HeaderLookup& header) {
  // Either would let a body grow past the size that it announces.
  if (header("Transfer-Encoding") || header("Content-Encoding")) {
    throw Refusal(kLengthRequired, "send the body as it is, with a Content-Length");
  }
  const std::string text = header("Content-Length").value_or("0");
  std::size_t size = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), size);
  const std::size_t most = request.method != "POST"        ? 0
                           : request.path == kSnapshotPath ? kMostSnapshotBytes
                                                           : kMostBodyBytes;
  if (error != std::errc() || end != text.data() + text.size() || size > most) {
    throw Refusal(kTooLarge, fmt::format("this request's body may have at most {} bytes", most));
  }
  return size;
}

}  // namespace

std::string make_token() {
  std::array<std::uint64_t, 2> bits{};
  // The glibc 2.17 that conda builds against has no getentropy().
  std::ifstream entropy("/dev/urandom", std::ios::binary);
  if (!entropy.read(reinterpret_cast<char*>(bits.data()), sizeof bits)) {
    throw std::system_error(errno, std::generic_category(),
                            "cannot read the dashboard's token from /dev/urandom");
  }
  return fmt::format("{:016x}{:016x}", bits[0], bits[1]);
}

std::size_t admit(const Request& request, const HeaderLookup& header, const std::string& token) {
  const std::string host = header("Host").value_or("");
  if (!names_this_machine(host)) throw Refusal(kForbidden, "Host must be 127.0.0.1 or localhost");
  if (const auto origin = header("Origin"); origin && *origin != "http://" + host) {
    throw Refusal(kForbidden, "requests from other pages are refused");
  }
  const auto in_query = request.query.find("token");
  if (!same_secret(header("Authorization").value_or(""), "Bearer " + token) &&
      !(in_query != request.query.end() && same_secret(in_query->second, token))) {
    throw Refusal(kForbidden,
                  "the token is missing or wrong; use the whole URL that `espalier serve` printed");
  }
  return announced_size(request, header);
}

}  // namespace espalier::dashboard
