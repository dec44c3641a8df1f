// What is thrown when the user's input is at fault.
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

namespace espalier::experiments {

/// A spec, a file or a flag that cannot work: exit status 2. what() has the messages, one a line.
class BadInput : public std::runtime_error {
 public:
  explicit BadInput(std::vector<std::string> found);
  explicit BadInput(const std::string& message);

  /// Each names the place, the value and the fix: `FILE:LINE:COLUMN: KEY.PATH: ...`.
  std::vector<std::string> messages;
};

/// The spec is sound, but not at these values of its variables. In a campaign, that evaluation is
/// `failed`, with what() as its reason.
class InvalidPoint : public BadInput {
 public:
  using BadInput::BadInput;
};

}  // namespace espalier::experiments
