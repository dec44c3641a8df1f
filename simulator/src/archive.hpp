// The byte format of a saved simulation. One function for each type both writes and reads it, so
// the two cannot drift apart. Numbers are little-endian, and a list is its length and its items.
#pragma once

#include <zlib.h>

#include <array>
#include <bit>
#include <istream>
#include <map>
#include <optional>
#include <ostream>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

#include "espalier/simulator/simulation.hpp"

namespace espalier::simulator {

static_assert(std::endian::native == std::endian::little && sizeof(std::size_t) == 8);

class Archive {
 public:
  explicit Archive(std::istream& in) : in_(&in) {}
  explicit Archive(std::ostream& out) : out_(&out) {}

  std::uint32_t version = 1;  ///< Of the format.

  bool reading() const { return in_ != nullptr; }

  template <class... Fields>
  void operator()(Fields&... fields) {
    (field(fields), ...);
  }

  /// A list whose length follows from the network.
  template <class List>
  void sized(List& list) {
    bytes(list.data(), list.size() * sizeof(list[0]));
  }

  /// The checksum of all bytes so far.
  void checksum() {
    const auto computed = static_cast<std::uint32_t>(crc_);
    std::uint32_t stored = computed;
    field(stored);
    require(stored == computed, "its checksum is wrong");
  }

  static void require(bool holds, const char* otherwise) {
    if (!holds) throw BadSnapshot(std::string("the saved state is damaged: ") + otherwise);
  }

 private:
  void bytes(void* data, std::size_t size) {
    const auto length = static_cast<std::streamsize>(size);
    if (reading())
      require(in_->read(static_cast<char*>(data), length).good(), "it ends early");
    else
      out_->write(static_cast<const char*>(data), length);
    if (size > 0) crc_ = crc32_z(crc_, static_cast<const Bytef*>(data), size);
  }

  /// A number below `count`, in one byte.
  std::size_t choice(std::size_t value, std::size_t count) {
    auto byte = static_cast<std::uint8_t>(value);
    bytes(&byte, 1);
    require(byte < count, "a choice is out of range");
    return byte;
  }

  template <class T>
  void field(T& value) {
    if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>)
      bytes(&value, sizeof(value));
    else if constexpr (!std::is_empty_v<T>)
      transfer(*this, value);
  }

  void field(bool& value) { value = choice(value ? 1 : 0, 2) != 0; }
  void field(std::string& text) { list(text); }
  template <class T, class Allocator>
  void field(std::vector<T, Allocator>& items) {
    list(items);
  }
  template <class T, std::size_t kCount>
  void field(std::array<T, kCount>& items) {
    for (auto& item : items) field(item);
  }
  template <class First, class Second>
  void field(std::pair<First, Second>& pair) {
    (*this)(pair.first, pair.second);
  }
  template <class Key, class T>
  void field(std::map<Key, T>& map) {
    std::vector<std::pair<Key, T>> items(map.begin(), map.end());
    list(items);
    if (reading()) map = {items.begin(), items.end()};
  }
  template <class T>
  void field(std::optional<T>& value) {
    if (choice(value ? 1 : 0, 2) == 0) return;
    if (reading()) value.emplace();
    field(*value);
  }
  template <class... Types>
  void field(std::variant<Types...>& value) {
    const std::size_t index = choice(value.index(), sizeof...(Types));
    if (reading()) value = std::array{std::variant<Types...>(Types{})...}[index];
    std::visit([this](auto& alternative) { this->field(alternative); }, value);
  }

  /// It grows as its bytes arrive, so that a damaged length cannot ask for all memory.
  template <class List>
  void list(List& items) {
    constexpr std::size_t kBatch = 1024;
    std::size_t size = items.size();
    field(size);
    if (reading()) items.clear();
    for (std::size_t begin = 0; begin < size; begin += kBatch) {
      const std::size_t end = std::min(size, begin + kBatch);
      if (reading()) items.resize(end);
      if constexpr (std::is_arithmetic_v<typename List::value_type>)
        bytes(&items[begin], (end - begin) * sizeof(items[0]));
      else
        for (std::size_t i = begin; i < end; ++i) field(items[i]);
    }
    if (reading()) items.shrink_to_fit();
  }

  std::istream* in_ = nullptr;
  std::ostream* out_ = nullptr;
  uLong crc_ = 0;
};

void transfer_value(Archive& archive, Value& value);

}  // namespace espalier::simulator
