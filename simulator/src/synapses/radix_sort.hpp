#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace espalier::simulator {

/// A stable sort by an unsigned key of at most `highest`, in linear time. `spare` is its room.
template <class T, class Key>
void radix_sort(std::span<T> items, std::vector<T>& spare, std::uint64_t highest, Key key) {
  constexpr int kWidestDigit = 11;
  if (items.size() <= 16) {
    for (std::size_t i = 1; i < items.size(); ++i) {
      const T item = items[i];
      std::size_t at = i;
      for (; at > 0 && key(item) < key(items[at - 1]); --at) items[at] = items[at - 1];
      items[at] = item;
    }
    return;
  }
  const int bits = std::max(static_cast<int>(std::bit_width(highest)), 1);
  const int widest = std::min(static_cast<int>(std::bit_width(items.size())) + 1, kWidestDigit);
  const int passes = (bits + widest - 1) / widest, digit_bits = (bits + passes - 1) / passes;
  const std::size_t digits = std::size_t{1} << digit_bits;
  if (spare.size() < items.size()) spare.resize(items.size());

  std::span<T> from = items, to(spare.data(), items.size());
  std::array<std::uint32_t, std::size_t{1} << kWidestDigit> starts;
  for (int low = 0; low < bits; low += digit_bits, std::swap(from, to)) {
    const auto digit = [&](const T& item) { return key(item) >> low & (digits - 1); };
    std::fill_n(starts.begin(), digits, 0);
    for (const T& item : from) ++starts[digit(item)];
    for (std::uint32_t d = 0, sum = 0; d < digits; ++d) sum += std::exchange(starts[d], sum);
    for (const T& item : from) to[starts[digit(item)]++] = item;
  }
  if (from.data() != items.data()) std::copy(from.begin(), from.end(), items.begin());
}

/// Calls `visit(begin, end)` for each stretch of items with one key.
template <class Items, class Key, class Visit>
void for_each_group(const Items& items, Key key, Visit visit) {
  for (std::size_t begin = 0, end = 0; begin < items.size(); begin = end) {
    while (end < items.size() && key(items[end]) == key(items[begin])) ++end;
    visit(begin, end);
  }
}

}  // namespace espalier::simulator
