#pragma once

#include "dispatch.hpp"
#include "inbox.hpp"
#include "synapses/synapse_table.hpp"

namespace espalier::simulator {

/// A spike on its way along one row, of which the synapses from `next` to `end` have yet to get it.
struct TravellingSpike {
  std::uint32_t next, end;
  std::uint32_t table;
  std::uint32_t sent;  ///< The step in which it was fired, modulo 2^32.
};

struct DueTable {
  const SynapseTable* synapses;
  std::uint32_t list;  ///< Tables whose targets overlap share a list of spikes.
  /// Of what is left of a row, about so many 256ths are due in a window that ends at this age.
  std::array<std::uint8_t, 256> due_share;
};

/// Some consecutive rows of an inbox, for the steps from `first` to `end`, modulo 2^32.
struct DueWindow {
  float* rows;
  std::uint32_t stride;
  std::uint32_t first, end;
  std::uint32_t from;  ///< The spikes have been delivered for all steps before this one.
  SlotRange own;
};

/// Adds what is due in the window, drops the spikes that are done, and returns how many are left.
extern const Kernel<std::size_t(std::span<TravellingSpike>, const DueTable*, const DueWindow&)>
    due_kernel;

/// Delivery for large networks with drawn delays, which would scatter each spike over an inbox that
/// no cache holds. Spikes wait here instead. Every few steps, each adds the share of its row that is
/// due to a small window of rows, one population after another, and the neurons read that window.
///
/// Each cell gets its weights in the same order as from deliver_row(), so the bits are the same. The
/// spikes point into the tables, so none may change while this lives.
class DueDelivery {
 public:
  /// Whether these tables' shares are long enough to pay for their waiting.
  static bool pays(std::span<const SynapseTable* const> tables, const Inbox& inbox);

  /// Takes over from delivery at once, whose weights are in the inbox.
  DueDelivery(std::span<const SynapseTable* const> tables, Inbox& inbox, Step now, int slice_steps,
              std::size_t workers, Simd simd);

  /// A slice must end there.
  Step window_end(Step now) const { return now - (now - start_) % window_steps_ + window_steps_; }
  /// The row for the step that begins at `now`, and the later ones of its window, with all weights
  /// onto the worker's slots. The neurons clear them.
  float* rows_for(std::size_t worker, SlotRange own, Step now);
  void send(std::size_t worker, std::uint32_t table, std::uint32_t source, Step step);
  /// Adds all that the worker has yet to deliver to the inbox, or to a copy of it.
  void finish(std::size_t worker, SlotRange own, Step now, Inbox& inbox) const;

 private:
  struct SpikeList {
    std::vector<TravellingSpike> spikes;
    std::size_t served = 0;  // So many have been added to this window.
  };

  void list_overlapping(std::size_t workers);
  DueWindow window(float* rows, Step first, Step from, Step end, SlotRange own) const;

  Inbox& inbox_;
  Step start_, window_steps_;
  Simd simd_;
  std::vector<DueTable> tables_;
  std::vector<std::vector<SpikeList>> lists_;  // By worker.
  AlignedVector<float> window_;
};

}  // namespace espalier::simulator
