// One radio's card. It is built once and updated in place, so the focus is never lost.

import { DemoControls } from "./demo.js";
import { button, element, setEnabled, setItems, setText, showingRefusal } from "./dom.js";
import { ask } from "./question.js";
import { ResponsePlot } from "./response.js";
import { request } from "./service.js";
import { Timeline } from "./timeline.js";
import * as words from "./words.js";

const NO_SERVICE = {
  level: "unknown",
  headline: "transmit state not known",
  detail: "no contact with nbpf; the controller may still be allowing transmit",
};

export class RadioCard {
  summary = "";
  #name;
  #demo;
  #bands = new Map();

  constructor(name, demo) {
    this.#name = name;
    this.root = document.getElementById("radio-template").content.firstElementChild.cloneNode(true);
    this.root.setAttribute("aria-label", name);
    this.#write(".name", name);
    this.#write(".speaker", `${name}: `);
    this.timeline = new Timeline(this.#part(".timeline svg"));
    this.response = new ResponsePlot(this.#part(".response"));
    this.#demo = demo ? new DemoControls(this.#part(".demo"), name) : null;
    this.#part(".auto").onclick = () => this.#select("auto");
    this.#part(".bypass").onclick = () => this.#confirmBypass();
    this.#part(".clear").onclick = () => this.#clear();
  }

  show(radio) {
    const { state, connected } = radio;
    this.summary = `${radio.alarm ? "ALARM " : ""}${state.band ?? "–"}${state.keyed ? " TX" : ""}`;
    const flags = {
      "has-alarm": radio.alarm,
      "is-keyed": state.keyed,
      "is-manual": state.source === "manual",
      "has-pending": state.pending,
      bypassed: state.band === "bypass",
    };
    for (const [name, on] of Object.entries(flags)) this.root.classList.toggle(name, Boolean(on));
    this.#showDisplay(radio);
    this.#showPtt(radio);
    this.#showVerdict(radio.verdict);
    this.#write(".alarm", radio.alarm ? words.advice(`ALARM: ${radio.alarm}`) : "");
    this.#showButtons(radio);
    setItems(this.#part(".warnings"), words.warningWords(radio).map((text) => element("li", "", text)));
    setItems(this.#part(".sources"), radio.sources.map(sourceItem));
    this.#write(".counts", radio.counts.join(" · "));
    this.response.show(connected ? state.band : undefined, state.tx_hz);
    this.#demo?.show(state);
  }

  // An old "allowed" must not stand, even in grey.
  showLost() {
    this.#showVerdict(NO_SERVICE);
    setEnabled(this.#part(".controls"), false);
    this.#demo?.showLost();
  }

  #showDisplay(radio) {
    const { state, connected } = radio;
    this.#write(".band", state.band === "bypass" ? "BYPASS" : (state.band ?? "–––"));
    this.#write(".frequency", state.tx_hz ? words.megahertz(state.tx_hz) : "––.––– MHz");
    const details = [words.receiveWords(state), words.chooserWords(state)].filter(Boolean);
    this.#write(".chosen-by", connected ? details.join("\n") : "");
    this.#write(".pending", words.pendingWords(radio));
    this.#write(".mode", !connected ? "–" : state.source === "manual" ? "MANUAL" : "AUTO");
    this.#write(".keyed", !connected ? "–" : state.keyed ? "TX" : "RX");
  }

  #showPtt({ state, words: { ptt } }) {
    const lamp = this.#part(".ptt");
    lamp.hidden = !ptt;
    lamp.title = words.sentence(ptt ?? "");
    lamp.dataset.ptt = state.ptt ?? "";
    this.#write(".ptt", `PTT ${state.ptt ?? ""}`.toUpperCase());
  }

  #showVerdict({ level, headline, detail }) {
    this.#part(".verdict").dataset.level = level;
    this.#write(".verdict strong", words.sentence(headline));
    this.#write(".reason", words.advice(detail));
  }

  #showButtons({ state, connected, paths }) {
    const bands = paths.filter((path) => path !== "bypass");
    if (connected && bands.join() !== [...this.#bands.keys()].join()) {
      this.#bands = new Map(bands.map((band) => [band, button(band, () => this.#select(band))]));
      this.#part(".paths").replaceChildren(...this.#bands.values());
    }
    const bypass = this.#part(".bypass");
    if (connected) bypass.hidden = !paths.includes("bypass");
    for (const [path, key] of [...this.#bands, ["bypass", bypass]]) {
      key.setAttribute("aria-pressed", path === state.band);
      key.classList.toggle("waiting", path === state.pending);
    }
    this.#part(".auto").setAttribute("aria-pressed", connected && state.source !== "manual");
    setEnabled(this.#part(".controls"), connected);
  }

  #confirmBypass() {
    const question = {
      title: `Bypass the filters of ${this.#name}?`,
      risk: "Its receiver will have no band-pass filter. A transmitter nearby can destroy it.",
      no: "Keep the filters",
      yes: "Bypass",
    };
    ask(question, () => this.#select("bypass"));
  }

  // The service says whether this clear would free a band: the page's own news could be late.
  #clear() {
    this.#showingRefusal(async () => {
      try {
        await this.#post("clear?ask=true");
      } catch (error) {
        if (error.answer?.code !== "frees_band") throw error;
        const question = {
          title: `Free another radio's band for ${this.#name}?`,
          risk: error.answer.message,
          no: "Keep waiting",
          yes: "It is switched off",
        };
        ask(question, () => this.#showingRefusal(() => this.#post("clear")));
      }
    });
  }

  #select(choice) {
    this.#showingRefusal(() => this.#post("select", { choice }));
  }

  // The reply is not shown: it could be older than what the WebSocket has brought meanwhile.
  #post(action, body = {}) {
    return request(`radios/${encodeURIComponent(this.#name)}/${action}`, body);
  }

  #showingRefusal(command) {
    showingRefusal(this.#part(".controls .refusal"), command);
  }

  #part(selector) {
    return this.root.querySelector(selector);
  }

  #write(selector, text) {
    setText(this.#part(selector), text);
  }
}

function sourceItem({ name, healthy, active, message, limits }) {
  const health = !healthy ? "down" : active ? "followed" : "standing by";
  const notes = [...(healthy ? [] : [message]), ...limits].filter(Boolean);
  const lines = notes.map((note) => element("small", "", note));
  return element("li", healthy ? "" : "down", `${name}: `, element("b", "", health), ...lines);
}
