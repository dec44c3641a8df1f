// The largest specs that are read. docs/spec.md lists these.
#pragma once

#include <cstddef>
#include <cstdint>

namespace espalier::simulator {
struct Network;
}

namespace espalier::experiments::reading {

inline constexpr std::uint64_t kMaxSpecBytes = 16'000'000;
inline constexpr std::size_t kMaxSpecValues = 1'000'000;
inline constexpr std::size_t kMaxNesting = 64;
inline constexpr std::size_t kMaxNameBytes = 200;
inline constexpr std::size_t kMaxExpressionBytes = 10'000;
inline constexpr std::size_t kMaxExpressions = 10'000;
inline constexpr std::size_t kMaxVariables = 10'000;

inline constexpr std::uint64_t kMaxTableBytes = 100'000'000;
inline constexpr std::uint64_t kMaxSynapseFileBytes = 4'000'000'000;

inline constexpr std::size_t kMaxPopulations = 10'000;
inline constexpr std::size_t kMaxProjections = 1'000'000;  ///< Of inputs, connections or pairs.
inline constexpr std::size_t kMaxProtocolSteps = 100'000;

inline constexpr double kMaxSteps = 1e13;
inline constexpr double kMaxTraceRows = 10'000'000;
inline constexpr double kMaxRecordedRows = 1'000'000'000;  ///< Of voltages, or of chosen neurons.

inline constexpr std::uint64_t kMaxIndividuals = 1'000'000;
inline constexpr std::uint64_t kMaxGenerations = 100'000'000;
inline constexpr std::uint64_t kMaxTasks = 10'000;

/// The default of limits.max_synapses. It follows from the network alone, which need not be valid.
std::uint64_t default_max_synapses(const simulator::Network& network);

}  // namespace espalier::experiments::reading
