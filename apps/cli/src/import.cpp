#include "exchange/import.hpp"

#include <fmt/format.h>

#include "command.hpp"
#include "spec/text.hpp"
#include "spec_flags.hpp"

namespace espalier::cli {

Command import_command() {
  return {"import",
          "Read a SONATA network of point neurons into a spec",
          {{"PATH", "", "A SONATA config file, or the folder that holds it"},
           {"--out", "SPEC", "The spec to write (default: imported.json)"}},
          {"espalier import 300_pointneurons --out circuit.json"},
          [](const Arguments& arguments) {
            const std::filesystem::path spec = arguments.text("--out").value_or("imported.json");
            const auto imported =
                experiments::importing::import_sonata(arguments.text("PATH").value_or(""), spec);
            using experiments::reading::counted;
            fmt::print("Wrote {}: {} in {}, and {}, with tables in {}.\n", spec.string(),
                       counted(imported.neurons, "neuron"),
                       counted(imported.populations, "population"),
                       counted(imported.synapses, "synapse"), imported.data_folder.string());
            fmt::print("{}\n", imported.left_out.empty() ? "Nothing was left out."
                                                         : "Left out, or filled in:");
            for (const auto& line : imported.left_out) fmt::print("  {}\n", line);
            // A value that our models refuse is reported with its place in the new spec.
            const auto loaded = experiments::Spec::load(spec);
            for (const auto& warning : loaded.warnings()) print_warning(warning);
            return kExitDone;
          }};
}

}  // namespace espalier::cli
