// The designed response of the filter in circuit, with the transmit frequency marked.

import { setText, shape } from "./dom.js";
import { megahertz } from "./words.js";

const FLOOR_DB = -80;
const GRID_DB = 20;
const MARGIN_PX = { left: 36, right: 1, top: 8, bottom: 20 };
const LABEL_GAP_PX = 34;
const TICKS_MHZ = [1, 1.8, 3.5, 7, 14, 28, 21, 50, 10, 5, 2.5, 18, 40, 100]; // the first win the room

export class ResponsePlot {
  #figure;
  #svg;
  #responses = new Map();
  #band = null;
  #freqHz = null;

  constructor(figure) {
    this.#figure = figure;
    this.#svg = figure.querySelector("svg");
    new ResizeObserver(() => this.#draw()).observe(this.#svg);
  }

  use(responses) {
    this.#responses = new Map(Object.entries(responses));
    this.#figure.hidden = this.#responses.size === 0;
    this.#draw();
  }

  // `band` is undefined while it is not known.
  show(band, freqHz) {
    if (band === this.#band && freqHz === this.#freqHz) return;
    this.#band = band;
    this.#freqHz = freqHz;
    this.#draw();
  }

  #draw() {
    const { clientWidth: width, clientHeight: height } = this.#svg;
    if (!width) return;
    const response = this.#responses.get(this.#band);
    const caption = this.#figure.querySelector(".loss");
    const { left, top } = MARGIN_PX;
    const right = width - MARGIN_PX.right;
    const bottom = height - MARGIN_PX.bottom;
    const yOf = (db) => top + (bottom - top) * Math.min(1, db / FLOOR_DB);
    const shapes = [];
    for (let db = 0; db >= FLOOR_DB; db -= GRID_DB) {
      shapes.push(
        shape("line", { class: "grid", x1: left, x2: right, y1: yOf(db), y2: yOf(db) }),
        shape("text", { class: "end", x: left - 6, y: yOf(db) }, db ? `−${-db}` : "0 dB"),
      );
    }
    if (!response) {
      const designable = this.#band && this.#band !== "bypass";
      const otherwise = this.#band === undefined ? "" : "no filter in circuit";
      setText(caption, designable ? `the design has no ${this.#band} filter` : otherwise);
      this.#svg.replaceChildren(...shapes);
      return;
    }
    const { freq_hz: sweepHz, s21_db: sweepDb } = response;
    const span = Math.log(sweepHz.at(-1) / sweepHz[0]);
    const xOf = (hz) => left + ((right - left) * Math.log(hz / sweepHz[0])) / span;
    const points = sweepHz.map((hz, index) => `${xOf(hz)},${yOf(sweepDb[index])}`).join(" ");
    shapes.push(
      ...frequencyAxis(xOf, left, right, top, bottom),
      shape("polygon", { class: "under", points: `${left},${bottom} ${points} ${right},${bottom}` }),
      shape("polyline", { class: "curve", points }),
    );
    const db = decibelsAt(response, this.#freqHz);
    if (db === null) {
      setText(caption, this.#freqHz ? `${megahertz(this.#freqHz)} is off the plot` : this.#band);
    } else {
      const x = xOf(this.#freqHz);
      setText(caption, `${this.#band}: ${(-db).toFixed(1)} dB loss at ${megahertz(this.#freqHz)}`);
      shapes.push(
        shape("line", { class: "marker", x1: x, x2: x, y1: top, y2: bottom, "stroke-dasharray": 3 }),
        shape("circle", { class: "marker", cx: x, cy: yOf(db), r: 3.5 }),
      );
    }
    this.#svg.replaceChildren(...shapes);
  }
}

function frequencyAxis(xOf, left, right, top, bottom) {
  const y = bottom + 13;
  const shapes = [shape("text", { x: 0, y }, "MHz")];
  const taken = [];
  for (const mhz of TICKS_MHZ) {
    const x = xOf(mhz * 1e6);
    const crowded = taken.some((other) => Math.abs(other - x) < LABEL_GAP_PX);
    if (crowded || x < left + 8 || x > right - 8) continue;
    taken.push(x);
    shapes.push(
      shape("line", { class: "grid", x1: x, x2: x, y1: top, y2: bottom }),
      shape("text", { class: "middle", x, y }, mhz),
    );
  }
  return shapes;
}

function decibelsAt({ freq_hz: sweepHz, s21_db: sweepDb }, freqHz) {
  if (!freqHz || freqHz < sweepHz[0] || freqHz > sweepHz.at(-1)) return null;
  const above = Math.max(1, sweepHz.findIndex((hz) => hz >= freqHz));
  const share = (freqHz - sweepHz[above - 1]) / (sweepHz[above] - sweepHz[above - 1]);
  return sweepDb[above - 1] + share * (sweepDb[above] - sweepDb[above - 1]);
}
