// The page's side of the lab: it loads the module, and does what needs the browser's own interfaces.
// src/web is the other side.

import init, { start } from "./nearfar.js";

// scripts/web writes the module's size here. A server that compresses it does not say that.
const MODULE_BYTES = 0;
// Safari refuses more than a hundred changes of the address in thirty seconds.
const ADDRESS_DELAY_MS = 350;
const MOST_BYTES = 2 ** 30;

const element = (id) => document.getElementById(id);
const canvas = element("lab");
let lab;
let hasFailed = false;
let isTyping = false;
let nextFragment;
let addressTimer;

globalThis.nearfarPage = {
  show_view(title, fragment) {
    element("cover").hidden = !hasFailed;
    document.title = title;
    // The address stays as the user gave it until the view changes, so that a damaged link can be corrected.
    nextFragment ??= fragment;
    if (fragment !== nextFragment) {
      nextFragment = fragment;
      addressTimer ??= setTimeout(writeAddress, ADDRESS_DELAY_MS);
    }
  },

  set_typing(value) {
    isTyping = value;
  },

  download(name, png) {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([png], { type: "image/png" }));
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  },

  choose_files() {
    element("files").click();
  },

  read_clipboard() {
    Promise.resolve()
      .then(() => navigator.clipboard.readText())
      .then(
        (text) => lab.paste(text),
        () => lab.say("The browser does not let this page read the clipboard. Press Ctrl+V, or Cmd+V, instead."),
      );
  },

  copy(text) {
    Promise.resolve()
      .then(() => navigator.clipboard.writeText(text))
      .catch(() => lab.say("The browser does not let this page write to the clipboard."));
  },

  fail(message) {
    if (!hasFailed) {
      hasFailed = true;
      element("failure").textContent = `The lab has stopped: ${message}. Reload the page to start it again.`;
      element("cover").hidden = element("failure").hidden = false;
      element("loading").hidden = true;
    }
  },
};

function writeAddress() {
  addressTimer = undefined;
  history.replaceState(null, "", location.pathname + location.search + (nextFragment && `#${nextFragment}`));
}

async function downloadModule() {
  const response = await fetch(new URL("nearfar_bg.wasm", import.meta.url));
  if (!response.ok) {
    throw new Error(`its module could not be fetched (${response.status})`);
  }
  let loaded = 0;
  const counter = new TransformStream({
    transform(chunk, next) {
      loaded += chunk.length;
      element("progress").value = Math.min(loaded / MODULE_BYTES, 1);
      next.enqueue(chunk);
    },
  });
  return new Response(response.body.pipeThrough(counter)).arrayBuffer();
}

// Returns a path and a file for everything in a dropped file or folder.
async function filesOf(entry) {
  if (entry.isFile) {
    return [[entry.fullPath.slice(1), await new Promise((...outcomes) => entry.file(...outcomes))]];
  }
  const reader = entry.createReader();
  const found = [];
  for (;;) {
    const batch = await new Promise((...outcomes) => reader.readEntries(...outcomes));
    if (batch.length === 0) {
      return found;
    }
    found.push(...(await Promise.all(batch.map(filesOf))).flat());
  }
}

async function openFiles(pending) {
  try {
    const files = (await Promise.all(pending)).flat();
    if (files.reduce((sum, [, file]) => sum + file.size, 0) > MOST_BYTES) {
      return lab.say("These files are over 1 GiB together, which is too much for a page. The desktop's window opens them.");
    }
    if (files.length > 0) {
      lab.say("Loading…");
      const contents = await Promise.all(files.map(([, file]) => file.arrayBuffer()));
      // Loading holds the page still, so the message is drawn first.
      await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
      for (const [place, [path]] of files.entries()) {
        lab.add_file(path, new Uint8Array(contents[place]));
      }
      lab.open();
    }
  } catch (error) {
    lab.say(`The files could not be read: ${error.message}`);
  }
  canvas.focus();
}

function listen() {
  const named = (file) => [[file.name, file]];
  addEventListener("hashchange", () => {
    clearTimeout(addressTimer);
    addressTimer = nextFragment = undefined;
    lab.follow_link(location.hash.slice(1));
  });
  addEventListener("paste", (event) => lab.paste(event.clipboardData.getData("text/plain")));
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    openFiles(items.map((item) => (item.webkitGetAsEntry() ? filesOf(item.webkitGetAsEntry()) : named(item.getAsFile()))));
  });
  element("files").addEventListener("change", ({ target }) => {
    openFiles([...target.files].map(named));
    target.value = "";
  });
  // The lab takes plain keys, and the browser keeps every chord, the function keys, and Tab outside a number field.
  canvas.addEventListener("keydown", (event) => {
    const isPlain = !(event.ctrlKey || event.metaKey || event.altKey);
    if (isPlain && (/^(.|Arrow.*|Backspace|Enter)$/.test(event.key) || (isTyping && event.key === "Tab"))) {
      event.preventDefault();
    }
  });
  canvas.addEventListener("wheel", (event) => event.preventDefault(), { passive: false });
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
}

// This size is wrong where a browser emulates a phone. Without it, winit multiplies the canvas's size by the scale.
delete ResizeObserverEntry.prototype.devicePixelContentBoxSize;

try {
  if (await navigator.gpu?.requestAdapter()) {
    await init({ module_or_path: await downloadModule() });
    lab = await start(canvas, location.hash.slice(1));
    listen();
    canvas.focus();
  } else {
    element("loading").hidden = true;
    element("unsupported").hidden = false;
  }
} catch (error) {
  globalThis.nearfarPage.fail(error.message);
}
