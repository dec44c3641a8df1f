import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { after, test } from "node:test";
import {
  MARKUP,
  assertDrawn,
  clickAnItem,
  downloaded,
  enter,
  figureOf,
  launchBrowser,
  press,
  reach,
  smallSpec,
  stepTenSeconds,
  visit,
  withMarkupNames,
  workspace,
} from "./harness.js";

const browser = await launchBrowser();
const work = workspace();
after(() => Promise.all([browser.close(), work.close()]));

test("a run steered by hand replays to the same bytes", async () => {
  // The clock decides when one change lands, and at some moments it could ignite this network.
  // With 2 ms of refractory time no neuron reaches this limit, so the run always gets to its end.
  const unlimited = { ...smallSpec("simulation"), limits: { max_rate_hz: 1000 } };
  await visit(browser, await work.serve(work.save("one.json", unlimited)), async (page) => {
    await stepTenSeconds(page, 0);
    await enter(page, "axon_ex growth rate (1/ms)", "2e-3");
    await enter(page, "axon_ex η (Hz)", "0.1");
    await enter(page, "target (Hz)", "8");
    await enter(page, "interval (ms)", "200");
    const snapshot = await downloaded(page, page, "Save snapshot");
    await stepTenSeconds(page, 10);
    // So slowly that the run cannot end before a slow machine has paused it.
    await page.getByLabel("Speed").selectOption("0.1×");
    await press(page, "Play");
    await reach(page, "running");
    await press(page, "Halve nu (elements/ms)");
    await press(page, "Pause");
    await reach(page, "paused");
    await page.getByLabel("Speed").selectOption("fastest");
    await press(page, "Play");
    await reach(page, "finished");
    for (const title of ["Firing rates", "Growth rates"]) await assertDrawn(page, title);

    const spec = await downloaded(page, page, "Download spec");
    assert.deepEqual(
      Object.assign(
        {},
        ...JSON.parse(String(spec)).protocol.map((/** @type {any} */ step) => step.set),
      ),
      {
        "network.populations.E.elements.axon_ex.growth_rate": 0.002,
        "network.populations.E.elements.axon_ex.eta_hz": 0.1,
        "network.populations.E.target_hz": 8,
        "network.rewiring.interval_ms": 200,
        nu: 0.0005,
      },
    );
    writeFileSync(work.path("steered.json"), spec);
    work.espalier("simulate", "steered.json", "--out", "replay");
    assert.deepEqual(
      await downloaded(page, page, "Download trace"),
      readFileSync(work.path("replay/trace.csv")),
    );

    await page
      .getByLabel("Snapshot file")
      .setInputFiles({ name: "saved.bin", mimeType: "", buffer: snapshot });
    await press(page, "Discard it");
    await page.getByText("10 of 60 s").waitFor();
    assert.equal(await page.getByLabel("target (Hz)", { exact: true }).inputValue(), "8");
  });
});

test("a refused change says why, and offers a restart", async () => {
  await visit(
    browser,
    await work.serve(work.save("size.json", smallSpec("simulation"))),
    async (page, faults) => {
      await enter(page, "neurons", "130");
      assert.match(await page.getByRole("alert").innerText(), /cannot change from 80 to 130/);
      assert.match(faults.pop() ?? "", /400/);
      await press(page, "Restart with this value");
      await page.getByText("150 neurons").waitFor();
    },
  );
});

test("the wiring plays back, and names stay text", async () => {
  const spec = work.save("names.json", withMarkupNames(smallSpec("simulation")));
  await visit(browser, await work.serve(spec), async (page) => {
    await stepTenSeconds(page, 0);
    const wiring = figureOf(page, "Synapses made and deleted");
    await wiring.getByText("From 9 to 10 s").waitFor();
    await page.getByLabel("Moment shown").fill("6");
    await wiring.getByText("From 6 to 7 s").waitFor();
    const name = await clickAnItem(page, "Synapses made and deleted");
    await page.getByRole("heading", { name: `${name} at 7 s` }).waitFor();
    await assertDrawn(page, "The neuron's elements");
    await press(page, "Play back");
    await wiring.getByText("From 9 to 10 s").waitFor();
    assert.equal(await page.locator("h1").innerText(), MARKUP);
    assert.equal(await page.locator("b").count(), 0);
  });
});

test("regions are picked among 68, and steered together", async () => {
  const spec = smallSpec("simulation");
  const line = `${Array(68).fill(0)}\n`;
  writeFileSync(work.path("coupling.csv"), line.repeat(68));
  spec.network.regions = { matrix: "coupling.csv" };
  spec.variables.neurons = 8;
  await visit(browser, await work.serve(work.save("brain.json", spec)), async (page) => {
    await page.getByText("Regions: 4 of 68 shown").click();
    await press(page, "None");
    for (const region of ["R10", "R63"]) await page.getByLabel(region, { exact: true }).check();
    await page.getByLabel("Population", { exact: true }).selectOption("E, in each region shown");
    await enter(page, "target (Hz)", "3");
    assert.deepEqual(JSON.parse(String(await downloaded(page, page, "Download spec"))).protocol, [
      {
        at_s: 0,
        set: { "network.populations.R10.E.target_hz": 3, "network.populations.R63.E.target_hz": 3 },
      },
    ]);
    await press(page, "All");
    await figureOf(page, "Growth curves").getByText("each region's E axon_ex").waitFor();
  });
});

test("it follows another process's campaign, and a click replays an individual", async () => {
  const spec = work.save("search.json", smallSpec("campaign"));
  await visit(browser, await work.serve(spec), async (page) => {
    await page.getByRole("timer").waitFor();
    await press(page, "Campaign");
    await page.getByText("No campaign yet").waitFor();
    work.espalier("run", spec);
    await reach(page, "finished");
    const name = await clickAnItem(page, "The searched space");
    await page.getByText(`${name.toLowerCase()}, task 0`).waitFor();
    await page.getByRole("timer").filter({ hasNotText: /^0 of/ }).waitFor();
  });
});
