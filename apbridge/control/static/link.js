// The socket to the bridge, which comes back by itself. The endpoint's module explains the handshake.

const RETRY_MS = 2000;
const PATIENCE_MS = 5000;

const hex = (bytes) => Array.from(new Uint8Array(bytes), (byte) => byte.toString(16).padStart(2, "0")).join("");

async function sign(key, purpose, text) {
  const bytes = (string) => new TextEncoder().encode(string);
  const secret = await crypto.subtle.importKey("raw", bytes(key), { name: "HMAC", hash: "SHA-256" }, false, ["sign"]);
  return hex(await crypto.subtle.sign("HMAC", secret, bytes(`${purpose} ${location.port} ${text}`)));
}

export class Link {
  /** The player has asked the bridge to stop. */
  isQuitting = false;
  // Never stored: storage belongs to the port, and so to whatever serves a page there next.
  #key;
  #token;
  #listener;
  #socket = null;
  #awaited = [];
  #hurry = false;

  /** Takes a `token` or a `key`. The listener has `opened(token)`, `pushed(frame)` and `closed(willRetry)`. */
  constructor({ token, key }, listener) {
    this.#token = token;
    this.#key = key;
    this.#listener = listener;
  }

  async run() {
    do {
      await this.#converse().catch(() => {});
      this.#socket = null;
      for (const { reject } of this.#awaited.splice(0)) reject(new Error("The bridge has stopped."));
      if (!this.#hurry) {
        this.#listener.closed(Boolean(this.#key));
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
      this.#hurry = false;
    } while (this.#key); // a token alone is tried once, on the bridge that has just served this page
  }

  ask(command, fields = {}) {
    if (!this.#socket) return Promise.reject(new Error("The bridge is not running."));
    this.#socket.send(JSON.stringify({ command, ...fields }));
    return new Promise((resolve, reject) => this.#awaited.push({ resolve, reject }));
  }

  reopen() {
    this.#hurry = Boolean(this.#socket);
    this.#socket?.close();
  }

  errand(name, fields = {}, file = null, progress = undefined) {
    return this.askApart("errand", { name, arguments: fields, size: file?.size ?? 0 }, file, progress);
  }

  /** On a socket of its own, so that nothing waits for it. The bridge asks for `file` in pieces. */
  async askApart(command, fields, file = null, progress = () => {}) {
    if (!this.#socket) throw new Error("The bridge is not running.");
    return new Promise((resolve, reject) => {
      const begin = (socket) => {
        socket.onmessage = async ({ data }) => {
          const { wanted, error, result } = JSON.parse(data);
          if (wanted) {
            try {
              socket.send(await file.slice(...wanted).arrayBuffer());
              return progress(wanted[1]);
            } catch {
              reject(new Error(`The browser cannot read ${file.name}. If it is a folder, drop the files in it.`));
            }
          } else if (error) reject(new Error(error));
          else resolve(result);
          socket.close();
        };
        socket.send(JSON.stringify({ command, ...fields }));
      };
      const fail = () => reject(new Error("The bridge has stopped."));
      this.#dial(begin).then(fail, fail);
    });
  }

  #converse() {
    return this.#dial((socket) => {
      this.#socket = socket;
      this.isQuitting = false;
      socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
      this.#listener.opened(this.#token);
    });
  }

  /** Calls `proven(socket)` once the other end has shown itself to be the bridge, and resolves when it hangs up. */
  async #dial(proven) {
    const challenge = hex(crypto.getRandomValues(new Uint8Array(16)));
    let proof = null;
    if (this.#key) {
      const start = await fetch("/start", { signal: AbortSignal.timeout(PATIENCE_MS) });
      this.#token = await sign(this.#key, "token", await start.text());
      proof = await sign(this.#key, "proof", challenge);
    }
    const query = new URLSearchParams({ token: this.#token, challenge });
    const socket = new WebSocket(`ws://${location.host}/socket?${query}`);
    const timer = setTimeout(() => socket.close(), PATIENCE_MS);
    socket.onmessage = ({ data }) => {
      const greeting = JSON.parse(data);
      if (proof ? greeting.proof !== proof : !greeting.key) return socket.close();
      clearTimeout(timer);
      this.#key ??= greeting.key;
      proven(socket);
    };
    await new Promise((resolve) => socket.addEventListener("close", resolve));
  }

  #receive(frame) {
    if ("error" in frame) this.#awaited.shift()?.reject(new Error(frame.error));
    else if ("result" in frame) this.#awaited.shift()?.resolve(frame.result);
    else this.#listener.pushed(frame);
  }
}
