#include "beginnings.hpp"

#include <sstream>

#include "espalier/random/stream.hpp"
#include "fields.hpp"

namespace espalier::dashboard {
namespace {

constexpr int kNoteFormat = 1;

std::uint64_t fingerprint(const experiments::Spec& spec) {
  return random::derive_seed(0, spec.canonical());
}

PageJson noted_change(const experiments::SteeredStep& change) {
  PageJson noted{{"at_s", change.at_s}, {"set", change.set}};
  if (change.rewiring) noted["rewiring"] = *change.rewiring;
  if (change.growth) noted["growth"] = *change.growth;
  return noted;
}

experiments::SteeredStep change_in(const PageJson& noted) {
  experiments::SteeredStep change{noted.at("at_s").get<double>()};
  noted.at("set").get_to(change.set);
  if (noted.contains("rewiring")) change.rewiring = noted.at("rewiring").get<bool>();
  if (noted.contains("growth")) change.growth = noted.at("growth").get<bool>();
  return change;
}

/// Unset if the note is not the dashboard's, or not of this spec.
std::optional<Beginning> noted_beginning(const PageJson& note, const experiments::Spec& served) {
  if (!note.is_object() || !note.contains("dashboard")) return std::nullopt;
  try {
    Beginning beginning{spec_at(served, note.at("variables").get<experiments::Variables>(),
                                note.at("seed").get<std::uint64_t>())};
    if (note.at("dashboard") != kNoteFormat || note.at("spec") != fingerprint(beginning.spec)) {
      return std::nullopt;
    }
    for (const auto& noted : note.at("changes")) beginning.earlier.push_back(change_in(noted));
    beginning.replayable = note.at("replayable").get<bool>();
    return beginning;
  } catch (const PageJson::exception&) {
    return std::nullopt;
  } catch (const experiments::BadInput&) {
    return std::nullopt;
  }
}

}  // namespace

experiments::Spec spec_at(const experiments::Spec& spec, const experiments::Variables& variables,
                          std::uint64_t seed) {
  return experiments::Spec::parse(spec.to_json({.variables = variables, .seed = seed}),
                                  spec.folder());
}

std::string snapshot_of(const WatchedRun& watched) {
  PageJson note{{"dashboard", kNoteFormat},
                {"spec", fingerprint(watched.spec)},
                {"variables", watched.spec.variables()},
                {"seed", watched.spec.seed()},
                {"replayable", watched.replayable},
                {"changes", PageJson::array()}};
  for (const auto& change : watched.steered.changes()) {
    note["changes"].push_back(noted_change(change));
  }
  std::ostringstream bytes;
  watched.run().save(bytes, results::page_text(note));
  return std::move(bytes).str();
}

Beginning beginning_in(std::istream& snapshot, const experiments::Spec& served) {
  const auto note = parse_shallow(experiments::read_snapshot_note(snapshot));
  snapshot.seekg(0);
  Beginning beginning =
      noted_beginning(note, served)
          .value_or(Beginning{.spec = spec_at(served, {}, served.seed()), .replayable = false});
  beginning.label = "from a snapshot";
  beginning.snapshot = &snapshot;
  return beginning;
}

}  // namespace espalier::dashboard
