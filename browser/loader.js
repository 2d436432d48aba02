// Starts the page. interface.py writes it into the page itself, so that it can speak of a lost
// connection without needing one. Once the notebook is there, page/bar.js takes the bar over.
(async () => {
  const { code } = document.currentScript.dataset;
  const bar = document.getElementById("nothot-bar");
  // `lack` has the words for the bar if a part of the page did not come. Only a reload mends that.
  const loader = { isDone: false, isOffline: false, lack: "", onMissing: null };
  window.nothotLoader = loader;
  const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));
  const fail = (words) => {
    if (loader.isDone) return;
    bar.dataset.state = "failed";
    bar.querySelector(".nothot-python").textContent = words;
  };
  const LOST = "The connection was lost. Trying again…";
  if (location.protocol === "file:")
    return fail("Python cannot start from a file. Open the site through a web server.");

  // JupyterLite asks for its settings once, and starts in pieces if they do not come.
  const plainFetch = fetch.bind(window);
  const site = new URL("..", location).href;
  window.fetch = async (address, options) => {
    const isOurs = new URL(address.url ?? address, location).href.startsWith(site);
    for (;;) {
      try {
        const reply = await plainFetch(address, options);
        if (!isOurs || options?.method || address.method) return reply;
        if (reply.status > 501) throw new TypeError(reply.statusText);
        await reply.clone().arrayBuffer();
        loader.isOffline = false;
        return reply;
      } catch (error) {
        if (!isOurs || error.name !== "TypeError" || options?.method || address.method) throw error;
        loader.isOffline = true;
        fail(LOST);
        await pause(2000);
      }
    }
  };

  // JupyterLite drops the notebook from the address, even if it could not open the notebook. A
  // reload would then open none.
  const plainPush = history.pushState.bind(history);
  history.pushState = (state, title, address) => {
    const [next, bare] = [new URL(address ?? "", location), new URL(location)];
    bare.searchParams.delete("path");
    if (next.pathname + next.search !== bare.pathname + bare.search)
      plainPush(state, title, address);
  };

  // A script cannot be asked for twice, so the page is: as long as there is no work on it yet.
  async function retry() {
    if (loader.isDone) return loader.onMissing();
    if (loader.lack) return;
    const tries = Number(window.name.match(/^nothot (\d+)$/)?.[1] ?? 0); // It outlives a reload.
    const GIVEN_UP = "Part of this page cannot be downloaded. Reload it later: your work is kept.";
    fail((loader.lack = tries < 3 ? LOST : GIVEN_UP));
    if (tries >= 3) return;
    await pause(2000);
    await fetch("../digests.json", { cache: "no-cache" });
    window.name = `nothot ${tries + 1}`;
    location.reload();
  }
  const isPart = (element) => element instanceof HTMLScriptElement || element.rel === "stylesheet";
  addEventListener(
    "error",
    ({ target }) => isPart(target) && (target.src ?? target.href).startsWith(site) && retry(),
    true,
  );
  loader.retry = retry;
  setTimeout(
    () =>
      fail(
        "The notebook has not come. The connection may be slow or lost: wait on, or reload the page.",
      ),
    60_000,
  );

  // Everything must pass through the service worker, or the next visit would download it again.
  async function beServed() {
    const [{ serviceWorker }, script] = [navigator, `${site}service-worker.js`];
    if (serviceWorker.controller?.scriptURL === script) return;
    const served = new Promise((resolve) => (serviceWorker.oncontrollerchange = resolve));
    (await serviceWorker.register(script)).active?.postMessage("claim"); // After a forced reload.
    await served;
  }
  await Promise.race([beServed().catch(() => {}), pause(5000)]); // There is none over plain HTTP.
  const config = new URL("../config-utils.js", location).href;
  await Promise.all([import(config), import(code).then(({ begin }) => begin())]).catch(retry);
})();
