// Any bytes are either refused with BadInput, or are a snapshot of one of two seeds that runs on.
#include <boost/crc.hpp>
#include <cstring>
#include <sstream>

#include "espalier/experiments/scenario_run.hpp"
#include "espalier/experiments/spec.hpp"
#include "saved_run.hpp"

namespace espalier::experiments {
namespace {

// Nearly every mutation would end at a checksum, so those of the run's part and of the simulator's
// state are put right. That of the saved network stays: a valid one may rightly be huge.
void mend_checksums(std::string& bytes) {
  constexpr std::size_t kChecksumAt = 24, kSizeAt = 32, kBodyAt = 40;
  std::uint32_t crc = 0;
  if (bytes.size() < kBodyAt + sizeof crc) return;
  std::uint64_t body_size = 0;
  std::memcpy(&body_size, &bytes[kSizeAt], sizeof body_size);
  const std::size_t crc_at = bytes.size() - sizeof crc;
  if (body_size > crc_at - kBodyAt) return;
  const auto checksum = simulating::checksum_of(std::string_view(bytes).substr(kBodyAt, body_size));
  std::memcpy(&bytes[kChecksumAt], &checksum, sizeof checksum);
  boost::crc_32_type state;
  state.process_block(&bytes[kBodyAt + body_size], &bytes[crc_at]);
  crc = state.checksum();
  std::memcpy(&bytes[crc_at], &crc, sizeof crc);
}

void try_resuming(const Scenario& scenario, const std::string& bytes) {
  std::istringstream in(bytes);
  try {
    ScenarioRun run(scenario, 1, {.snapshot = &in});
    run.finish();
    run.stability();
    std::ostringstream out;
    run.save(out);
  } catch (const BadInput& refusal) {
    if (refusal.messages.empty()) throw;
  }
}

void fuzz_snapshot(std::string bytes) {
  static const Scenario growing = Spec::load(ESPALIER_FUZZ_SEEDS "/network.json").scenario();
  static const Scenario plastic = Spec::load(ESPALIER_FUZZ_SEEDS "/plastic.json").scenario();
  mend_checksums(bytes);
  try_resuming(growing, bytes);
  try_resuming(plastic, bytes);
}

}  // namespace
}  // namespace espalier::experiments

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  espalier::experiments::fuzz_snapshot({data, data + size});
  return 0;
}
