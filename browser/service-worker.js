// Keeps what has been downloaded under the digest of its bytes. A host may date every file anew
// each time that the site is published, and the browser's own cache then fetches them all again.
// digests.json, which is looked for afresh on each visit, says which bytes each address has now.

const SCOPE = registration.scope;
const CACHE = `nothot downloads ${SCOPE}`; // page/store.js empties it when work needs the room.
const DIGESTS = `${SCOPE}digests.json`;
const cache = () => caches.open(CACHE);
const kept = (key) =>
  cache()
    .then((open) => open.match(key))
    .catch(() => undefined);
const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));
let digests;

/** A reply with no address of its own, so that a script in it takes the one that was asked for. */
function anew(body, { status, headers }) {
  const wanted = ["Content-Type", "Last-Modified"].filter((name) => headers.has(name));
  return new Response(body, { status, headers: wanted.map((name) => [name, headers.get(name)]) });
}

/** Forget the files of all releases but these. */
async function adopt(releases) {
  const [open, wanted] = [await cache(), new Set(releases.flatMap(Object.values))];
  for (const key of await open.keys())
    if (!wanted.has(key.url.slice(SCOPE.length))) await open.delete(key);
  await open.put(DIGESTS, new Response(JSON.stringify(releases)));
}

/** Of the latest release, and of the one before it, which a tab may still be running. */
async function readDigests(isVisit) {
  let releases = (await (await kept(DIGESTS))?.json()) ?? [];
  if (isVisit || !releases.length) {
    try {
      const reply = await fetch(DIGESTS, {
        cache: "no-cache",
        signal: AbortSignal.timeout(10_000),
      });
      const latest = await reply.json();
      if (JSON.stringify(latest) !== JSON.stringify(releases.at(-1)))
        await adopt((releases = [...releases.slice(-1), latest]));
    } catch {} // With no connection the last release will do, and with no room the network.
  }
  return Object.assign({}, ...releases);
}

async function keep(reply, digest) {
  const bytes = await reply.arrayBuffer();
  const found = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  if (
    !Array.from(found, (byte) => byte.toString(16).padStart(2, "0"))
      .join("")
      .startsWith(digest)
  )
    return;
  await (await cache()).put(SCOPE + digest, anew(bytes, reply));
}

async function answer(event, address) {
  const isVisit = event.request.mode === "navigate";
  if (isVisit || !digests) digests = readDigests(isVisit);
  const digest = (await digests)[
    decodeURI(address.slice(SCOPE.length)).replace(/(^|\/)$/, "$1index.html")
  ];
  if (!digest) return fetch(event.request);
  const found = await kept(SCOPE + digest);
  if (found) return found;
  const reply = await fetch(`${address}?${digest}`); // No cache on the way has older bytes for this.
  if (reply.ok) event.waitUntil(keep(reply.clone(), digest).catch(() => {}));
  return anew(reply.body, reply);
}

// A Python that waits in `input()` can get no message, so it asks here until the answer has come.
const answers = new Map();
async function typed(address) {
  if (!answers.has(address)) await pause(200);
  const text = answers.get(address);
  return answers.delete(address) ? new Response(text) : new Response(null, { status: 204 });
}

oninstall = () => skipWaiting();
onactivate = (event) => event.waitUntil(clients.claim());
onmessage = (event) => {
  if (event.data === "claim") event.waitUntil(clients.claim());
  else answers.set(event.data.url, event.data.text);
};
onfetch = (event) => {
  const [address] = event.request.url.split(/[?#]/);
  if (event.request.method !== "GET" || !address.startsWith(SCOPE)) return;
  event.respondWith(address.startsWith(`${SCOPE}input/`) ? typed(address) : answer(event, address));
};
