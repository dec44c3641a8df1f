// Any bytes are either refused with BadInput, or are a spec that means the same once it has been
// written out and read again. The same bytes go to the readers of the files that a spec names.
#include "espalier/experiments/spec.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "spec/data_files.hpp"
#include "spec/text.hpp"

namespace espalier::experiments {
namespace {

// Findings should not depend on what else is on this machine.
bool may_name_outside_file(std::string_view text) {
  constexpr std::array kMarks{"\"/", "\"\\", "..", "\\u002", "\\u005"};
  return std::any_of(kMarks.begin(), kMarks.end(),
                     [&](const char* mark) { return text.find(mark) != text.npos; });
}

template <class Read>
void try_reading(const Read& read) {
  try {
    read();
  } catch (const BadInput& refusal) {
    if (refusal.messages.empty()) throw std::logic_error("a refusal gives no reason");
  }
}

void check_round_trip(const Spec& spec) {
  describe(spec, 2);
  spec.canonical();
  const Spec again = Spec::parse(spec.to_json({.campaign_keys = true}), spec.folder());
  const bool same =
      again.seed() == spec.seed() && again.variables() == spec.variables() &&
      (spec.kind() != Spec::Kind::network || again.scenario().network == spec.scenario().network);
  if (!same) throw std::logic_error("the spec reads differently once it is written out");
}

void fuzz_spec(const std::string& bytes) {
  const std::string text = reading::decode_text(bytes);
  reading::TableFile table{text, "table.csv"};
  try_reading([&] { reading::parse_matrix(table); });
  try_reading([&] { reading::parse_labels(table); });
  try_reading([&] { reading::parse_positions(table); });
  try_reading([&] { reading::parse_synapses(table); });
  if (may_name_outside_file(text)) return;
  std::optional<Spec> spec;
  try_reading([&] { spec = Spec::parse(bytes, ESPALIER_FUZZ_SEEDS); });
  if (spec) check_round_trip(*spec);
}

}  // namespace
}  // namespace espalier::experiments

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  espalier::experiments::fuzz_spec({data, data + size});
  return 0;
}
