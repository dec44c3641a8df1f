#include <utility>

#include "espalier/experiments/spec_error.hpp"

namespace espalier::experiments {
namespace {

std::string one_a_line(const std::vector<std::string>& messages) {
  std::string text;
  for (const auto& message : messages) text += (text.empty() ? "" : "\n") + message;
  return text;
}

}  // namespace

BadInput::BadInput(std::vector<std::string> found)
    : std::runtime_error(one_a_line(found)), messages(std::move(found)) {}

BadInput::BadInput(const std::string& message) : std::runtime_error(message), messages{message} {}

}  // namespace espalier::experiments
