#include <algorithm>
#include <nlohmann/json.hpp>

#include "espalier/results/page_data.hpp"

namespace espalier::results {

PageJson trace_json(const Trace& trace) {
  constexpr int kTimeDigits = 12;
  PageJson columns = PageJson::object();
  for (std::size_t c = 0; c < trace.names.size(); ++c) {
    columns[trace.names[c]] =
        c == 0 ? page_numbers(trace.columns[c], kTimeDigits) : page_numbers(trace.columns[c]);
  }
  return {{"stride", trace.stride}, {"columns", std::move(columns)}};
}

ThinnedTrace::ThinnedTrace(std::vector<std::string> names, std::size_t most_values)
    : kept_{std::move(names)},
      most_rows_(std::clamp<std::size_t>(most_values / kept_.names.size(), 16, 2000)) {
  kept_.columns.resize(kept_.names.size());
}

void ThinnedTrace::add(std::span<const double> row) {
  latest_.clear();
  if (rows_ % kept_.stride == 0 && kept_.columns[0].size() >= most_rows_) {
    for (auto& column : kept_.columns) {
      for (std::size_t i = 0; 2 * i < column.size(); ++i) column[i] = column[2 * i];
      column.resize((column.size() + 1) / 2);
    }
    kept_.stride *= 2;
  }
  if (rows_++ % kept_.stride != 0) return latest_.assign(row.begin(), row.end());
  for (std::size_t c = 0; c < row.size(); ++c) kept_.columns[c].push_back(row[c]);
}

Trace ThinnedTrace::trace() const {
  Trace trace = kept_;
  for (std::size_t c = 0; c < latest_.size(); ++c) trace.columns[c].push_back(latest_[c]);
  return trace;
}

}  // namespace espalier::results
