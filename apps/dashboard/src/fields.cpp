#include "fields.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace espalier::dashboard {
namespace {

[[noreturn]] void refuse_value(const std::string& key, const PageJson& value,
                               const std::string& wanted) {
  constexpr std::size_t kLongestQuote = 60;
  throw Refusal(kBadRequest,
                fmt::format("{}: is {}; give {}", key,
                            results::page_text(value).substr(0, kLongestQuote), wanted));
}

std::size_t index_in(const std::string& key, const PageJson& value, std::size_t count) {
  const double number = value.is_number() ? value.get<double>() : -1;
  if (number < 0 || number >= static_cast<double>(count) || number != std::floor(number)) {
    refuse_value(key, value, fmt::format("a whole number from 0, and below {}", count));
  }
  return static_cast<std::size_t>(number);
}

}  // namespace

PageJson parse_shallow(std::string_view text) {
  constexpr int kDeepest = 8;
  bool too_deep = false;
  const auto watch = [&](int depth, PageJson::parse_event_t, PageJson&) {
    too_deep = too_deep || depth > kDeepest;
    return !too_deep;
  };
  auto value = PageJson::parse(text, watch, false);
  return too_deep || value.is_discarded() ? PageJson() : value;
}

Fields::Fields(const Request& request, std::initializer_list<std::string_view> known) {
  if (!request.body.empty()) values_ = parse_shallow(request.body);
  if (!values_.is_object()) throw Refusal(kBadRequest, "the body must be one JSON object");
  for (const auto& [key, text] : request.query) {
    const auto value = parse_shallow(text);
    if (key != "token") values_[key] = value.is_null() ? PageJson(text) : value;
  }
  for (const auto& item : values_.items()) {
    if (std::find(known.begin(), known.end(), item.key()) != known.end()) continue;
    throw Refusal(kBadRequest, fmt::format("unknown key \"{}\"; {} takes {}{}", item.key(),
                                           request.path, known.size() == 0 ? "none" : "",
                                           fmt::join(known.begin(), known.end(), ", ")));
  }
}

const PageJson* Fields::find(const std::string& key) const {
  const auto found = values_.find(key);
  return found == values_.end() || found->is_null() ? nullptr : &*found;
}

std::optional<double> Fields::number(const std::string& key, double min, double max) const {
  const auto* value = find(key);
  if (!value) return std::nullopt;
  if (!value->is_number() || value->get<double>() < min || value->get<double>() > max) {
    refuse_value(key, *value, fmt::format("a number from {:g} to {:g}", min, max));
  }
  return value->get<double>();
}

std::optional<std::size_t> Fields::index(const std::string& key, std::size_t count) const {
  const auto* value = find(key);
  return value ? std::optional(index_in(key, *value, count)) : std::nullopt;
}

std::vector<std::size_t> Fields::indices(const std::string& key, std::size_t count) const {
  const auto* list = find(key);
  std::vector<std::size_t> found;
  if (!list) return found;
  if (!list->is_array()) refuse_value(key, *list, "a list, such as [0,1]");
  for (const auto& value : *list) found.push_back(index_in(key, value, count));
  return found;
}

std::optional<bool> Fields::flag(const std::string& key) const {
  const auto* value = find(key);
  if (!value) return std::nullopt;
  if (!value->is_boolean()) refuse_value(key, *value, "true or false");
  return value->get<bool>();
}

std::vector<std::pair<std::string, double>> Fields::named_numbers(const std::string& key) const {
  const auto* object = find(key);
  std::vector<std::pair<std::string, double>> numbers;
  if (!object) return numbers;
  if (!object->is_object()) refuse_value(key, *object, R"(an object, such as {"nu_ex": 2e-4})");
  for (const auto& item : object->items()) {
    if (!item.value().is_number()) refuse_value(key + "." + item.key(), item.value(), "a number");
    numbers.emplace_back(item.key(), item.value().get<double>());
  }
  return numbers;
}

}  // namespace espalier::dashboard
