// Python's own files. They are all there from the start, but each is downloaded and unpacked only
// when it is first opened. packages.py writes the packs, and the plan that lists them.

/** Make a file whose bytes come from `load`, the first time that they are wanted. */
export function addLazyFile(folder, name, size, load) {
  const node = folder.node_ops.mknod(folder, name, 0o100644, 0);
  const keep = (value) => Object.defineProperty(node, "contents", { value, writable: true });
  const get = () => {
    const bytes = load();
    node.usedBytes = bytes.length;
    return keep(bytes).contents;
  };
  Object.defineProperty(node, "contents", { get, set: keep, configurable: true });
  node.usedBytes = size;
  // Loading may move Python's memory, which must not happen in the middle of a read.
  node.stream_ops = { ...node.stream_ops, open: () => void node.contents };
  return node;
}

const [EIO, ENETDOWN, ENOMEM] = [29, 38, 48];

/** By the zlib inside Python, which needs no promise, and which checks a checksum. */
function inflate(python, packed, size) {
  const length = python._calloc(4 + packed.length + size, 1) >>> 0;
  if (!length) throw new python.FS.ErrnoError(ENOMEM);
  const [from, to] = [length + 4, length + 4 + packed.length];
  python.HEAPU32[length >>> 2] = size;
  python.HEAPU8.set(packed, from);
  const failed = python._uncompress(to, length, from, packed.length);
  const bytes = python.HEAPU8.slice(to, to + size);
  python._free(length);
  if (failed) throw new python.FS.ErrnoError(EIO);
  return bytes;
}

function mount(python, packs, bytesOf) {
  const [{ FS }, folders] = [python, new Map()];
  const folderAt = (path) => {
    if (!folders.has(path)) {
      FS.mkdirTree(path);
      folders.set(path, FS.lookupPath(path).node);
    }
    return folders.get(path);
  };
  for (const pack of packs) {
    let offset = 0;
    for (const [path, packedSize, size] of pack.files) {
      const [start, cut] = [offset, path.lastIndexOf("/")];
      const name = path.slice(cut + 1);
      offset += packedSize;
      addLazyFile(folderAt(path.slice(0, cut)), name, size, () => {
        const bytes = bytesOf(pack, path);
        if (!bytes) throw new FS.ErrnoError(ENETDOWN);
        return inflate(python, bytes.subarray(start, start + packedSize), size);
      });
      // Emscripten looks here for a library that another one needs, such as scipy's OpenBLAS.
      if (/^lib.*\.so$/.test(name))
        Object.defineProperty(python.preloadedWasm, name, {
          get: () => python.loadWebAssemblyModule(FS.readFile(path), { nodelete: true }, name, {}),
        });
    }
  }
}

/**
 * Start Pyodide on these files, once pyodide.js and pyodide.asm.js have been loaded.
 * `bytesOf(pack, path)` gives the whole pack in which a file lies, or nothing if it cannot.
 */
export function startPython(options, packs, bytesOf) {
  // Pyodide's `fsInit` hands over the file system, but not the module around it.
  const create = globalThis._createPyodideModule;
  globalThis._createPyodideModule = (settings) => {
    settings.preRun.push((python) => mount(python, packs, bytesOf));
    return create(settings);
  };
  return globalThis.loadPyodide(options);
}
