#include "espalier/cli/main.hpp"

int main(int argc, char** argv) { return espalier::cli::main({argv + 1, argv + argc}); }
