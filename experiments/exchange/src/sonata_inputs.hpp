// SONATA has no Poisson source, so every input becomes virtual nodes and their spikes.
#pragma once

#include <filesystem>

#include "formats.hpp"

namespace espalier::experiments::exporting {

/// Adds the files that write_sonata_inputs() makes, their size, and warnings about them.
void describe_sonata_inputs(const GrownNetwork& grown, simulator::Step steps, Format& format);
/// Poisson trains last for `steps`.
void write_sonata_inputs(const GrownNetwork& grown, simulator::Step steps,
                         const std::filesystem::path& folder);

}  // namespace espalier::experiments::exporting
