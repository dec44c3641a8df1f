#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <span>
#include <utility>

#include "platform/memory.hpp"

namespace espalier::simulator {

/// One value for each synapse. Unlike a vector it grows without a second copy, leaves new values
/// unset, and lets kernels read a few vectors past its end.
template <class T>
class Column {
 public:
  Column() = default;
  Column(const Column& other) { *this = other; }
  Column(Column&& other) noexcept
      : bytes_(std::move(other.bytes_)), size_(std::exchange(other.size_, 0)) {}
  Column& operator=(const Column& other) {
    if (this == &other) return *this;
    resize(other.size_);
    std::copy_n(other.data(), size_, data());
    return *this;
  }
  Column& operator=(Column&& other) noexcept {
    bytes_ = std::move(other.bytes_);
    std::swap(size_, other.size_);
    return *this;
  }

  T* data() { return static_cast<T*>(bytes_.data()); }
  const T* data() const { return static_cast<const T*>(bytes_.data()); }
  T& operator[](std::size_t index) { return data()[index]; }
  const T& operator[](std::size_t index) const { return data()[index]; }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  void resize(std::size_t size) {
    if (size > 0) bytes_.reserve(size * sizeof(T) + kReadablePastEnd);
    size_ = size;
  }
  void assign(std::size_t size, const T& value) {
    resize(size);
    std::fill_n(data(), size, value);
  }

  /// The values before this one will not be read again.
  void discard_before(std::size_t index) { bytes_.discard(index * sizeof(T)); }

  /// Moves the values from `begin` to `end` so that they begin at `to`.
  void shift(std::size_t begin, std::size_t end, std::size_t to) {
    std::memmove(data() + to, data() + begin, (end - begin) * sizeof(T));
  }

  /// Puts `value(k)` before the value at `places[k]`, which are sorted. The values up to `end` move
  /// up, into room that must be there.
  template <class Value>
  void insert(std::span<const std::uint32_t> places, std::size_t end, Value value) {
    for (std::size_t k = places.size(); k-- > 0; end = places[k]) {
      shift(places[k], end, places[k] + k + 1);
      data()[places[k] + k] = value(k);
    }
  }

  /// Closes up the values before `end` over these sorted places.
  void erase(std::span<const std::uint32_t> places, std::size_t end) {
    for (std::size_t k = 0; k < places.size(); ++k)
      shift(places[k] + 1, k + 1 < places.size() ? places[k + 1] : end, places[k] - k);
  }

 private:
  static constexpr std::size_t kReadablePastEnd = 128;

  platform::GrowingBytes bytes_;
  std::size_t size_ = 0;
};

}  // namespace espalier::simulator
