// What the report and the dashboard cost:
//   node benchmarks/views/views.js [prepare] [report] [watching]
// "prepare" only runs the report's campaigns, which are kept in runs/views-benchmark.
import { existsSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT, launchBrowser, visit, workspace } from "../../tests/browser/harness.js";
import { sum } from "../../apps/web/page/series.js";

const REPEATS = 5;
const browser = await launchBrowser();
const devTools = await browser.newBrowserCDPSession();
const work = workspace();
const example = () =>
  JSON.parse(readFileSync(join(ROOT, "examples/two-populations-search.json"), "utf8"));

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Of the latest server, and of the commands that have ended. Linux counts it in hundredths. */
function espalierCpuS() {
  const fields = (pid) => readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
  const ticks = [...fields(work.servers.at(-1).pid).slice(11, 13), ...fields("self").slice(13, 15)];
  return sum(ticks.map(Number)) / 100;
}

/** For each of Chromium's processes. */
async function browserCpuS() {
  const { processInfo } = await devTools.send("SystemInfo.getProcessInfo");
  return new Map(processInfo.map(({ id, cpuTime }) => [id, cpuTime]));
}

/** Processor time hardly depends on what else the machine does. The clock's time does. */
async function secondsOf(action) {
  const [began, spent] = [performance.now(), espalierCpuS()];
  await action();
  return { clock: (performance.now() - began) / 1000, cpu: espalierCpuS() - spent };
}

function rastrigin(count) {
  const each = (value) =>
    Object.fromEntries(Array.from({ length: count }, (_, i) => [`x${i}`, value]));
  return {
    format: 1,
    variables: each(1),
    function: { name: "rastrigin" },
    search: each({ min: -5, max: 5 }),
    optimizer: { method: "genetic", population: 100, generations: 100 },
  };
}

/** Tiny and short, so that 10,000 evaluations are quick. Its report has the winner's runs too. */
function tinyNetwork() {
  const spec = example();
  Object.assign(spec.variables, { scale: 0.02, seconds: 0.05 });
  spec.record.interval_s = 0.005;
  spec.network.rewiring.interval_ms = 10;
  spec.optimizer = { method: "random", population: 100, generations: 100 };
  return spec;
}

function preparedReport(name, spec) {
  const folder = join(ROOT, "runs/views-benchmark", name);
  const file = join(folder, "report.html");
  if (existsSync(join(folder, "best.json"))) work.espalier("report", folder);
  else work.espalier("run", work.save(`${name}.json`, spec), "--out", folder, "--threads", "1");
  return file;
}

async function measureReport(name, file) {
  const [times, cpuTimes, threadTimes] = [[], [], []];
  for (let i = 0; i < REPEATS; i++) {
    const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
    const session = await page.context().newCDPSession(page);
    await session.send("Performance.enable", { timeDomain: "threadTicks" });
    const before = await browserCpuS();
    await page.goto(pathToFileURL(file).href, { timeout: 0 });
    // From the start of navigation. The plots are drawn in the first frame.
    times.push(
      await page.evaluate(async () => {
        for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
        return performance.now() / 1000;
      }),
    );
    cpuTimes.push(sum([...(await browserCpuS())].map(([id, s]) => s - (before.get(id) ?? 0))));
    const { metrics } = await session.send("Performance.getMetrics");
    threadTimes.push(metrics.find((metric) => metric.name === "TaskDuration").value);
    await page.close();
  }
  const megabytes = statSync(file).size / 1e6;
  console.log(
    `report, ${name}: ${megabytes.toFixed(2)} MB, drawn in ${median(times).toFixed(2)} s,`,
    `with ${median(threadTimes).toFixed(2)} s of cpu time in the page's thread`,
    `and ${median(cpuTimes).toFixed(2)} s in all of Chromium`,
  );
}

/** Times `run` alone and with the page open, in turn. */
async function measureWatching(name, url, run) {
  const [alone, watched] = [[], []];
  for (let i = 0; i < REPEATS; i++) {
    alone.push(await run());
    await visit(browser, url, async (page) => {
      await page.locator(".masthead").waitFor();
      watched.push(await run());
    });
  }
  const percent = (ratio) => `${(100 * (ratio - 1)).toFixed(1)}%`;
  for (const kind of ["cpu", "clock"]) {
    const ratios = watched.map((seconds, i) => seconds[kind] / alone[i][kind]);
    console.log(
      `watching a ${name}, ${kind} time: ${percent(median(ratios))} more than`,
      `${median(alone.map((seconds) => seconds[kind])).toFixed(1)} s`,
      `(from ${percent(Math.min(...ratios))} to ${percent(Math.max(...ratios))})`,
    );
  }
}

async function watchSimulation() {
  const spec = example();
  for (const key of ["search", "tasks", "optimizer"]) delete spec[key];
  Object.assign(spec.variables, { nu_ex: 1e-4, nu_in: 1e-4, seconds: 600 });
  const url = await work.serve(work.save("watched.json", spec));
  async function post(route, body) {
    const address = url.replace("/?", `/api/simulation/${route}?`);
    const reply = await (
      await fetch(address, { method: "POST", body: JSON.stringify(body) })
    ).json();
    if (reply.error) throw new Error(reply.error);
  }
  await measureWatching("simulation", url, async () => {
    await post("restart", {});
    return secondsOf(() => post("step", { seconds: 600 }));
  });
}

async function watchCampaign() {
  const spec = example();
  Object.assign(spec.variables, { scale: 0.2, seconds: 14 });
  spec.optimizer = { method: "random", population: 10, generations: 20, validation_runs: 1 };
  const url = await work.serve(work.save("followed.json", spec), "--out", "followed");
  await measureWatching("campaign", url, () => {
    rmSync(work.path("followed"), { recursive: true, force: true });
    return secondsOf(() =>
      work.espalier("run", "followed.json", "--out", "followed", "--threads", "1"),
    );
  });
}

const wanted = (part) => process.argv.length === 2 || process.argv.includes(part);
try {
  const specs = {
    network: tinyNetwork(),
    "10-variables": rastrigin(10),
    "50-variables": rastrigin(50),
  };
  for (const [name, spec] of Object.entries(specs)) {
    if (wanted("report")) await measureReport(name, preparedReport(name, spec));
    else if (wanted("prepare")) preparedReport(name, spec);
  }
  if (wanted("watching")) {
    await watchSimulation();
    await watchCampaign();
  }
} finally {
  await Promise.all([browser.close(), work.close()]);
}
