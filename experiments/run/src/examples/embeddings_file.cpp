#include "examples/embeddings_file.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>

#include "espalier/results/output_file.hpp"
#include "examples/observer.hpp"

namespace espalier::experiments::examples {

std::optional<std::size_t> recorded_embedding(const Scenario& scenario) {
  if (!scenario.examples || !scenario.examples->record_responses) return std::nullopt;
  const auto& objectives = scenario.scoring.objectives;
  for (std::size_t i = 0; i < objectives.size(); ++i) {
    if (features_of(objectives[i]) == fitness::Features::weights) return i;
  }
  return std::nullopt;
}

void write_embeddings(const std::filesystem::path& path, const fitness::Responses& responses) {
  // The magic, version 1.0, and the length of the text that brings the header to 128 bytes.
  constexpr std::string_view kStart("\x93NUMPY\1\0\x76\0", 10);
  const std::string layout =
      fmt::format("{{'descr': '{0}f4', 'fortran_order': False, 'shape': ({1}, {2}, {2})}}",
                  std::endian::native == std::endian::little ? '<' : '>', responses.examples,
                  std::lround(std::sqrt(responses.width)));
  results::OutputFile file(path, results::OutputFile::Mode::atomic);
  file.write(kStart);
  file.write(fmt::format("{:<117}\n", layout));
  for (std::size_t example = 0; example < responses.examples; ++example) {
    const auto row = responses.row(example);
    file.write({reinterpret_cast<const char*>(row.data()), row.size_bytes()});
  }
  file.close();
}

}  // namespace espalier::experiments::examples
