// Moving through a spec, and reading what is not a number.
#include "spec/field.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "foreign_names.hpp"
#include "spec/size_limits.hpp"

namespace espalier::experiments::reading {
namespace {

std::optional<std::string> name_fault(std::string_view name) {
  const bool plain = printable(name, kMaxNameBytes) == name && !trimmed(name).empty();
  if (plain) return std::nullopt;
  return fmt::format("{} cannot be a name; use 1 to {} characters, and no control characters",
                     in_quotes(name), kMaxNameBytes);
}

}  // namespace

Field::Field(Pass& pass) : Field(pass, pass.source->root, "") {}

Field::Field(Pass& pass, const Node& node, std::string pin_path)
    : pass_(&pass), layers_{&node}, nearest_(&node), pin_path_(std::move(pin_path)) {}

Field Field::operator[](std::string_view key) const {
  Field child(*pass_, *nearest_, pin_path_.empty() ? "" : pin_path_ + '.' + std::string(key));
  child.layers_.clear();
  for (const Node* layer : layers_) {
    if (const Node* found = layer->find(key)) child.layers_.push_back(found);
  }
  if (child) {
    child.nearest_ = child.layers_[0];
  } else {
    child.below_ = below_ + '.' + std::string(key);
  }
  return child;
}

Field Field::over(const Field& defaults) const {
  Field both = *this;
  both.layers_.insert(both.layers_.end(), defaults.layers_.begin(), defaults.layers_.end());
  return both;
}

Field Field::without_defaults() const {
  Field own = *this;
  if (own) own.layers_.resize(1);
  return own;
}

Field Field::known_as(std::string path) const {
  Field same = *this;
  if (pass_->first || pass_->pins) same.pin_path_ = std::move(path);
  return same;
}

void Field::error(const std::string& message) const {
  pass_->errors.add(*nearest_, below_, message);
}

void Field::warn(const std::string& message) const {
  if (pass_->first) pass_->warnings.add(*nearest_, below_, message);
}

void Field::expected(std::string_view what) const {
  error(fmt::format("expected {}, found {}", what, *this ? nearest_->shown() : "nothing"));
}

const Field& Field::required(std::string_view example) const {
  if (!*this) {
    error(fmt::format("this key is missing; add it, as in \"{}\": {}",
                      below_.substr(below_.rfind('.') + 1), example));
  }
  return *this;
}

void Field::withhold(std::string_view key) const {
  if (*this) pass_->errors.withhold(*layers_[0], key);
}

void Field::either(const Names& one, const Names& other) const {
  const auto has = [&](const Names& keys) {
    return std::any_of(keys.begin(), keys.end(), [&](auto key) { return layers_[0]->find(key); });
  };
  if (!*this || !pass_->first || has(one) == has(other)) return;
  for (const auto key : has(one) ? other : one) withhold(key);
}

void Field::refuse(std::string_view key, std::string_view reason) const {
  withhold(key);
  if (!*this || !layers_[0]->find(key)) return;
  const Field found = (*this)[key];
  found.error(fmt::format("found {}, but {}; remove the key", found.node().shown(), reason));
}

bool Field::object(const Names& known) const {
  if (!is(Node::Type::object)) {
    if (*this) expected("an object, {...}");
    return false;
  }
  if (!pass_->first) return true;
  for (const Node* layer : layers_) {
    if (layer->type != Node::Type::object) continue;
    for (const Node& child : layer->children) {
      if (pass_->errors.full()) return true;
      if (std::find(known.begin(), known.end(), child.key) != known.end()) continue;
      pass_->errors.add_unknown_key(child, known, *nearest_);
    }
  }
  return true;
}

std::vector<Field> Field::entries() const {
  std::vector<Field> found;
  std::map<std::string_view, std::size_t> index;
  for (auto layer = layers_.rbegin(); layer != layers_.rend(); ++layer) {
    if ((*layer)->type != Node::Type::object) {
      Field(*pass_, **layer, "").expected("an object of names, {\"NAME\": ...}");
      continue;
    }
    for (const Node& child : (*layer)->children) {
      if (const auto fault = pass_->first ? name_fault(child.key) : std::nullopt) {
        pass_->errors.add_at_key(child, *fault);
      }
      Field entry(*pass_, child, pin_path_.empty() ? "" : pin_path_ + '.' + child.key);
      const auto [at, fresh] = index.emplace(child.key, found.size());
      if (fresh) {
        found.push_back(std::move(entry));
      } else if (found[at->second].node().parent != *layer) {
        found[at->second] = entry.over(found[at->second]);
      }
    }
  }
  return found;
}

std::vector<Field> Field::items() const {
  std::vector<Field> found;
  if (!is(Node::Type::list)) {
    if (*this) expected("a list, [...]");
    return found;
  }
  found.reserve(nearest_->children.size());
  for (const Node& child : nearest_->children) {
    found.push_back(Field(*pass_, child,
                          pin_path_.empty() ? "" : fmt::format("{}[{}]", pin_path_, found.size())));
  }
  return found;
}

std::vector<Field> Field::one_or_many() const {
  return !*this || is(Node::Type::list) ? items() : std::vector<Field>{*this};
}

std::optional<std::string> Field::text() const {
  if (is(Node::Type::text)) return nearest_->text;
  if (*this) expected("text in double quotes");
  return std::nullopt;
}

std::optional<std::string> Field::name() const {
  auto found = text();
  const auto fault = found ? name_fault(*found) : std::nullopt;
  if (!fault) return found;
  error(*fault);
  return std::nullopt;
}

std::optional<std::size_t> Field::choice(std::string_view kind, const Names& names) const {
  const auto found = text();
  if (!found) return std::nullopt;
  const auto at = std::find(names.begin(), names.end(), *found);
  if (at != names.end()) return at - names.begin();
  if (!pass_->errors.full()) error(advise_on_choice(kind, *found, names));
  return std::nullopt;
}

std::optional<bool> Field::flag() const {
  if (!*this) return std::nullopt;
  if (nearest_->text == "true" || nearest_->text == "false") return nearest_->text == "true";
  expected("true or false");
  return std::nullopt;
}

std::optional<std::filesystem::path> Field::path() const {
  Source& source = *pass_->source;
  if (const auto known = source.paths.find(nearest_); *this && known != source.paths.end()) {
    return known->second;
  }
  auto written = text();
  if (!written || !pass_->first) return std::nullopt;
  if (written->empty() || printable(*written, 4000) != *written) {
    expected(R"(a path, with / or \\ between its parts)");
    return std::nullopt;
  }
  std::error_code unknown;
  if (!std::filesystem::exists(source.folder / *written, unknown)) {
    std::replace(written->begin(), written->end(), '\\', '/');
  }
  return source.paths[nearest_] = source.folder / *written;
}

}  // namespace espalier::experiments::reading
