// One notebook's Python. page/python.js starts it, and sends it one request at a time.

import { Downloads, pause, readNow, unzipped } from "./downloads.js";
import { Folder, ROOT } from "./folder.js";
import { Output } from "./output.js";
import { startPython } from "./packs.js";
import { Stop } from "./stop.js";

const REST = 1000; // Milliseconds after a cell before the warming goes on: another may follow.
const report = (news) => postMessage({ news });
const blobUrl = (content, type) => URL.createObjectURL(new Blob([content], { type }));
const output = new Output((published) => postMessage({ published }));
let plan, downloads, pyodide, folder, bridge;
let [quietFrom, filesDue, notebook] = [0, 0, ""];

const stop = new Stop(() => {
  output.flush();
  const start = performance.now();
  if (start < filesDue) return;
  folder.report(); // So that a long sweep's cache is kept as it grows.
  filesDue = start + 1000 + 20 * (performance.now() - start);
});

/** `input()`. The page leaves the answer with the service worker. Undefined after Stop. */
function ask(url, content) {
  output.flush();
  folder.report();
  postMessage({ question: { url, content } });
  let answer;
  while (!(answer = readNow(url))) if (stop.look()) return undefined;
  return new TextDecoder().decode(answer);
}

async function startPyodide(runtime, arriving) {
  const [loader, glue, wasm] = (await Promise.all(arriving)).slice(0, 3).map(unzipped);
  for (const script of [loader, glue])
    await import(blobUrl(await new Response(script).blob(), "text/javascript"));
  const plainFetch = fetch.bind(self); // Pyodide has no option for where its WebAssembly lies.
  const headers = { "Content-Type": "application/wasm" };
  self.fetch = async (url, ...rest) =>
    String(url).endsWith("/pyodide.asm.wasm")
      ? new Response(wasm, { headers })
      : plainFetch(url, ...rest);
  const options = {
    indexURL: runtime,
    stdLibURL: blobUrl(""),
    lockFileURL: blobUrl(JSON.stringify(plan.lock)),
  };
  return startPython(options, plan.packs, (pack) => downloads.now(pack));
}

async function boot({ runtime, planFile, isIPad, inbox }) {
  // Pyodide avoids a crash of iOS's Safari by this name, but an iPad calls itself a Mac.
  if (isIPad) Object.defineProperty(navigator, "platform", { value: "iPad" });
  downloads = new Downloads(runtime, report);
  plan = await downloads.plan(planFile);
  const [kernel, figure] = plan.steps.map(({ name }) => downloads.packsOf(name));
  const arriving = downloads.first([...plan.core, ...kernel, ...figure]);
  // Python starts while the first figure's libraries are still on their way.
  const starting = startPyodide(runtime, arriving.slice(0, -figure.length)).then((started) => {
    pyodide = started;
    pyodide._api.on_fatal = (error) => report({ crash: String(error?.message ?? error) });
    folder = new Folder(pyodide, (changes) => postMessage({ changes }));
    bridge = pyodide.pyimport("nothot_browser.bridge");
  });
  await Promise.all([starting, ...arriving]);
  downloads.forget(plan.core);
  bridge.connect({
    write: (name, text) => output.write(name, text),
    publish: (type, json, buffers) => output.publish(type, json, buffers),
    ask: inbox && ((prompt, password) => ask(inbox + Math.random(), { prompt, password })),
    obeyed: () => stop.obeyed(),
  });
  pyodide.setInterruptBuffer(stop);
  report({ isStarted: true });
  warm();
}

/** Import ahead, one step at a time, whenever nothing else is asked of Python. */
const warmed = new Set();
async function warm() {
  for (const { name, cue } of plan.steps.slice(1)) {
    if (warmed.has(name) || !new RegExp(cue).test(notebook)) continue;
    warmed.add(name);
    const rested = async () => {
      do await pause(50);
      while (performance.now() < quietFrom);
    };
    await rested();
    if (!(await downloads.ahead(name))) return; // A cell that needs it will say so.
    await rested();
    bridge.warm(name);
  }
  report({ isWarm: true });
}

async function serve({ message, flags }) {
  const isCell = message.header.msg_type === "execute_request";
  const before = quietFrom;
  quietFrom = Infinity;
  downloads.missed.clear();
  stop.listen(flags);
  try {
    const buffers = message.buffers ?? [];
    return JSON.parse(await bridge.serve(JSON.stringify({ ...message, buffers: [] }), buffers));
  } finally {
    stop.listen([]);
    output.end();
    for (const name of downloads.missed)
      output.write(
        "stderr",
        `Could not download ${name}. Check the connection, and run this cell again. ` +
          "If that does not help, reload the page.\n",
      );
    output.end();
    folder.report();
    quietFrom = isCell ? performance.now() + REST : before;
  }
}

let booted;
const orders = {
  boot: (settings) => (booted = boot(settings)),
  files: ({ changes }) => folder.receive(changes),
  attach({ location, code }) {
    pyodide.FS.mkdirTree(`${ROOT}/${location}`);
    pyodide.FS.chdir(`${ROOT}/${location}`);
    notebook = code;
    warm();
  },
  serve,
  cancel: () => stop.look() && bridge.cancel() && stop.obeyed(),
};

onmessage = async ({ data: { id, order, ...details } }) => {
  try {
    if (order !== "boot") await booted;
    postMessage({ id, result: await orders[order](details) });
  } catch (error) {
    postMessage({ id, error: String(error?.message ?? error) });
  }
};
