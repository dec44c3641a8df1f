#include "espalier/experiments/scenario_run.hpp"

#include <cmath>
#include <sstream>

#include "espalier/experiments/steered_run.hpp"
#include "espalier/random/stream.hpp"
#include "support/catch.hpp"

namespace espalier::experiments {
namespace {

using TraceTable = std::vector<std::vector<double>>;

Spec quickly_growing_spec() {
  return Spec::load("tests/reference/two_populations/spec.json",
                    {.variables = {{"scale", 0.05}, {"seconds", 12}, {"nu_ex", 0.004}}});
}

void collect_trace(ScenarioRun& run, TraceTable& table) {
  run.on_row([&table](const TraceRow& row) { table.push_back(trace_values(row)); });
}

TraceTable trace_of(const Spec& spec) {
  ScenarioRun run(spec.scenario(), spec.seed());
  TraceTable table;
  collect_trace(run, table);
  REQUIRE(run.finish().status == RunStatus::ok);
  return table;
}

}  // namespace

TEST_CASE("pausing, cancelling, looking and reloading do not change a run") {
  const Spec spec = quickly_growing_spec();
  std::atomic<bool> cancel = false;
  ScenarioRun run(spec.scenario(), spec.seed(), {.cancel = &cancel});
  TraceTable table;
  collect_trace(run, table);
  random::Stream stream(1);
  while (run.status() == RunStatus::running) {
    const simulator::Step before = run.now();
    const simulator::Step ahead = stream.below(2) ? stream.below(3000) : 10'000 - before % 10'000;
    cancel = stream.below(4) == 0;
    stream.below(2) ? run.advance_to(before + ahead) : run.advance_until_before(before + ahead);
    if (cancel.exchange(false)) CHECK(run.now() == before);
    run.outcome();
    if (run.now() == run.scenario().duration_steps) continue;
    std::stringstream saved;
    run.save(saved);
    run = ScenarioRun(spec.scenario(), spec.seed(), {.cancel = &cancel, .snapshot = &saved});
    collect_trace(run, table);
  }
  CHECK(table == trace_of(spec));
  CHECK(run.outcome().costs == ScenarioRun(spec.scenario(), spec.seed()).finish().costs);
}

TEST_CASE("before its window begins, a cost is that of the latest row") {
  const Spec spec = quickly_growing_spec();
  ScenarioRun run(spec.scenario(), spec.seed());
  REQUIRE(run.advance_to(run.step_at(4)));
  const fitness::Row row = run.latest_row().value_or(TraceRow()).row;
  REQUIRE(row.time_s == 4);
  CHECK(run.outcome().status == RunStatus::running);
  const double errors_hz =
      std::abs(row.populations[0].rate_hz - 5) + std::abs(row.populations[1].rate_hz - 20);
  CHECK(run.outcome().fitness == Approx(-errors_hz / 2));
}

TEST_CASE("a steered run's spec replays it exactly") {
  const Spec spec = quickly_growing_spec();
  SteeredRun steered(spec);
  ScenarioRun& run = steered.run();
  TraceTable table;
  collect_trace(run, table);

  CHECK(steered.change({.set = {{"nu_in", 0.002}}}) == 0);
  run.advance_until_before(run.step_at(4));
  CHECK(steered.change({.rewiring = false}) == 4);
  CHECK(steered.change({.set = {{"target_e", 9}}}) == 4);
  CHECK(steered.network().populations[0].target_hz == 9);
  CHECK_THROWS_AS(steered.change({.set = {{"scale", 1}}}), BadInput);
  run.advance_to(run.step_at(6));
  CHECK(steered.change({.set = {{"network.rewiring.interval_ms", 50}}, .rewiring = true}) ==
        6.0001);
  run.finish();
  CHECK_THROWS_AS(steered.change({.rewiring = false}), BadInput);

  CHECK(table == trace_of(Spec::parse(steered.replay_spec(), ".")));
  CHECK(table != trace_of(spec));
}

}  // namespace espalier::experiments
