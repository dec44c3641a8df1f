// The wiring at a past moment, and one neuron's part in it. Both throw Refusal.
#pragma once

#include "fields.hpp"
#include "watched_run.hpp"

namespace espalier::dashboard {

/// Takes `time_s` and `populations`.
PageJson wiring_json(const WatchedRun& watched, const Fields& fields);

/// Takes `time_s`, `population` and `neuron`.
PageJson neuron_json(const WatchedRun& watched, const Fields& fields);

}  // namespace espalier::dashboard
