// The vendored script defines this global before the page's own code runs.
declare const uPlot: typeof import("uplot");
