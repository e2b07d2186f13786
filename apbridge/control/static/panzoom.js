// Moving a view by mouse, touch and keyboard. A view is `{x, y, scale}`, as in sketch.js.

const KEY_STEP = 60;
const ZOOM_STEP = 1.5;
const MOST_PIXELS_PER_UNIT = 6;
const TAP_SLACK = 5;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export class PanZoom {
  view = { x: 0, y: 0, scale: 1 };
  /** Whether it shows the whole map, as it did at first. */
  isFitted = true;
  #frame;
  #listener;
  #whole = this.view;
  #pointers = new Map();
  #travelled = 0;

  /** The listener has `moved()`, `pointed(point, isTouch)` and `tapped(point, isTouch)`. */
  constructor(frame, listener) {
    this.#frame = frame;
    this.#listener = listener;
    frame.addEventListener("pointerdown", (event) => this.#press(event));
    frame.addEventListener("pointermove", (event) => this.#drag(event));
    frame.addEventListener("pointerup", (event) => this.#release(event));
    frame.addEventListener("pointercancel", (event) => this.#pointers.delete(event.pointerId));
    frame.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && listener.pointed(null));
    frame.addEventListener("dblclick", (event) => this.zoom(ZOOM_STEP ** 2, this.#pointOf(event)));
    frame.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    frame.addEventListener("keydown", (event) => this.#key(event));
  }

  fit(whole = this.#whole) {
    this.view = this.#whole = whole;
    this.isFitted = true;
    this.#listener.moved();
  }

  step = (direction) => this.zoom(ZOOM_STEP ** direction);

  zoom(factor, [x, y] = [this.#frame.clientWidth / 2, this.#frame.clientHeight / 2]) {
    const before = this.view;
    const scale = Math.max(Math.min(before.scale * factor, MOST_PIXELS_PER_UNIT), this.#whole.scale / ZOOM_STEP);
    const by = scale / before.scale;
    this.#show({ x: x + (before.x - x) * by, y: y + (before.y - y) * by, scale });
  }

  pan(across, down) {
    this.#show({ ...this.view, x: this.view.x + across, y: this.view.y + down });
  }

  #show(view) {
    this.view = view;
    this.isFitted = false;
    this.#listener.moved();
  }

  #pointOf({ clientX, clientY }) {
    const { left, top } = this.#frame.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  #press(event) {
    if (event.button) return;
    if (!this.#pointers.size) this.#travelled = 0;
    this.#pointers.set(event.pointerId, this.#pointOf(event));
    this.#frame.setPointerCapture(event.pointerId);
  }

  #drag(event) {
    const [before, now] = [this.#pointers.get(event.pointerId), this.#pointOf(event)];
    if (!before) return this.#listener.pointed(now, false);
    const other = [...this.#pointers].find(([id]) => id !== event.pointerId)?.[1];
    const distance = (one, another) => Math.hypot(one[0] - another[0], one[1] - another[1]);
    this.#travelled += distance(before, now);
    this.#pointers.set(event.pointerId, now);
    if (other) {
      this.zoom(distance(now, other) / Math.max(distance(before, other), 1), [(before[0] + other[0]) / 2, (before[1] + other[1]) / 2]);
    }
    const share = other ? 0.5 : 1;
    this.pan((now[0] - before[0]) * share, (now[1] - before[1]) * share);
  }

  #release(event) {
    if (this.#pointers.delete(event.pointerId) && this.#travelled < TAP_SLACK) {
      this.#listener.tapped(this.#pointOf(event), event.pointerType !== "mouse");
    }
  }

  /** The wheel scrolls the page until the map has been clicked. A touchpad's pinch comes with Ctrl. */
  #wheel(event) {
    if (!event.ctrlKey && document.activeElement !== this.#frame) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 33 : 1);
    this.zoom(ZOOM_STEP ** Math.max(-1, Math.min(1, -pixels / (event.ctrlKey ? 40 : 120))), this.#pointOf(event));
  }

  #key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) this.pan(...ARROWS[event.key].map((way) => way * KEY_STEP));
    else if (["+", "=", "-"].includes(event.key)) this.step(event.key === "-" ? -1 : 1);
    else if (["0", "Home"].includes(event.key)) this.fit();
    else return;
    event.preventDefault();
  }
}
