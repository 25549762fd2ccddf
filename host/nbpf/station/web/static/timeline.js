// Keying, refusals to transmit and coils against time, with the present at the right.

import { shape } from "./dom.js";

const WINDOW_S = 30;
const TICK_S = 10;
const LEFT_PX = 56;
const LANE_PX = 24;
const PITCH_PX = 31;
const THINNEST_PX = 2; // a change takes milliseconds, and must still be seen
const CHARACTER_PX = 7;
const MOVING = "moving";
const UNKNOWN = "unknown";

// What each lane draws for a sample; nothing if that is false or null.
const LANES = [
  ["key", (sample) => sample.keyed],
  ["refused", (sample) => !sample.tx_allowed],
  ["coils", (sample) => sample.band ?? (sample.pending && MOVING)],
];

export class Timeline {
  #svg;
  #samples = [];

  constructor(svg) {
    this.#svg = svg;
  }

  clear() {
    this.#samples = [];
  }

  add(sample) {
    this.#samples.push(sample);
    while (this.#samples[1]?.time_s < sample.time_s - WINDOW_S) this.#samples.shift();
  }

  draw(nowS) {
    const width = this.#svg.clientWidth - LEFT_PX - 1;
    if (width <= 0) return;
    const xOf = (timeS) => LEFT_PX + width * Math.min(1, Math.max(0, 1 - (nowS - timeS) / WINDOW_S));
    const bottom = LANES.length * PITCH_PX;
    const shapes = [];
    for (let agoS = 0; agoS <= WINDOW_S; agoS += TICK_S) {
      const x = xOf(nowS - agoS);
      const label = agoS ? `−${agoS} s` : "now";
      shapes.push(
        shape("line", { class: "grid", x1: x, x2: x, y1: 0, y2: bottom }),
        shape("text", { class: agoS ? "middle" : "end", x, y: bottom + 9 }, label),
      );
    }
    LANES.forEach(([name, valueOf], index) => {
      const y = index * PITCH_PX + 1;
      shapes.push(
        shape("text", { x: 0, y: y + LANE_PX / 2 }, name),
        shape("rect", { class: "lane", x: LEFT_PX, y, width, height: LANE_PX }),
      );
      for (const { value, fromS, toS } of this.#spans(valueOf)) {
        if (value && toS > nowS - WINDOW_S) shapes.push(...bar(name, value, xOf(fromS), xOf(toS), y));
      }
    });
    this.#svg.replaceChildren(...shapes);
  }

  #spans(valueOf) {
    const spans = [];
    for (const sample of this.#samples) {
      const value = sample.connected ? valueOf(sample) : UNKNOWN;
      const last = spans.at(-1);
      if (last?.value === value) continue;
      if (last) last.toS = sample.time_s;
      spans.push({ value, fromS: sample.time_s, toS: Infinity });
    }
    return spans;
  }
}

function bar(lane, value, left, right, y) {
  const width = Math.max(THINNEST_PX, right - left);
  const kind = value === MOVING || value === UNKNOWN ? value : lane;
  const shapes = [shape("rect", { class: kind, x: right - width, y, width, height: LANE_PX })];
  if ((kind === "coils" || kind === UNKNOWN) && width > (value.length + 1) * CHARACTER_PX) {
    shapes.push(shape("text", { class: "path-name", x: left + 4, y: y + LANE_PX / 2 }, value));
  }
  return shapes;
}
