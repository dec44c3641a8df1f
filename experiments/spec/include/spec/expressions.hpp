// Arithmetic over named numbers.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>

namespace espalier::experiments::reading {

/// Text that is no expression. what() gives the reason and the fix.
struct BadExpression : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Compiles each text once. Any number of threads may use it.
class Expressions {
 public:
  Expressions();
  ~Expressions();

  /// `value_of` is asked for each name in the text. Throws BadExpression.
  double evaluate(const std::string& text,
                  const std::function<double(const std::string&)>& value_of);

 private:
  struct Compiled;
  std::mutex mutex_;
  std::map<std::string, std::unique_ptr<Compiled>> compiled_;
};

}  // namespace espalier::experiments::reading
