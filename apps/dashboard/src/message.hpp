// Requests and replies, apart from the library that carries them.
#pragma once

#include <map>
#include <stdexcept>
#include <string>
#include <string_view>

#include "espalier/results/page_data.hpp"

namespace espalier::dashboard {

using results::PageJson;

struct Request {
  std::string method, path;
  std::map<std::string, std::string> query;
  std::string_view body;
};

struct Reply {
  std::string body;
  std::string type = "application/json";
  int status = 200;
};

/// Becomes a reply of `{"error": what()}`.
struct Refusal : std::runtime_error {
  Refusal(int http_status, const std::string& why) : std::runtime_error(why), status(http_status) {}
  int status;
};

inline constexpr int kBadRequest = 400, kForbidden = 403, kNotFound = 404, kWrongMethod = 405,
                     kConflict = 409, kLengthRequired = 411, kTooLarge = 413, kServerError = 500;

}  // namespace espalier::dashboard
