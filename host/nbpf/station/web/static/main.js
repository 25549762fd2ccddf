// Hands the service's messages to the cards, and shows the state of the link.

import { element, setText } from "./dom.js";
import { withdrawQuestion } from "./question.js";
import { RadioCard } from "./radio.js";
import { follow, recallToken, request, useToken } from "./service.js";

const MAX_EVENTS = 100;
const SCROLL_MS = matchMedia("(prefers-reduced-motion: reduce)").matches ? 1000 : 100;
const LINK_WORDS = { live: "Live", lost: "Offline", locked: "Locked" };
const LOST = "No contact with nbpf. What you see is out of date. Trying again…";
const WRONG_TOKEN = "That is not this station's token.";

const byId = (id) => document.getElementById(id);
const cards = new Map();
let clockOffsetS = 0; // the service's time, less this page's
let shownS = 0; // the timelines' present, which stands still while the link is down
let responsesDue = false;
let demo = false;

function showLink(link, problem = "") {
  document.body.dataset.link = link;
  setText(byId("link"), LINK_WORDS[link]);
  setText(byId("lost"), problem);
  byId("token-form").hidden = link !== "locked";
  if (link === "live") return;
  document.title = `${LINK_WORDS[link]} · nbpf`;
  withdrawQuestion();
  for (const card of cards.values()) card.showLost();
}

function onMessage(message) {
  clockOffsetS = message.now_s - performance.now() / 1000;
  if (message.type === "snapshot") startAfresh(message);
  for (const radio of message.radios ?? []) cards.get(radio.name).show(radio);
  for (const sample of message.timeline ?? []) cards.get(sample.radio).timeline.add(sample);
  addEvents(message.events ?? []);
  document.title = `${[...cards.values()].map((card) => card.summary).join(" | ")} · nbpf`;
  if (responsesDue) loadResponses();
}

// Cards outlive a reconnection, so that the focus stays where it was.
function startAfresh(snapshot) {
  const names = snapshot.radios.map((radio) => radio.name);
  if (snapshot.demo !== demo || JSON.stringify(names) !== JSON.stringify([...cards.keys()])) {
    demo = snapshot.demo;
    cards.clear();
    for (const name of names) cards.set(name, new RadioCard(name, demo));
    byId("radios").replaceChildren(...[...cards.values()].map((card) => card.root));
  }
  for (const card of cards.values()) card.timeline.clear();
  byId("events").replaceChildren();
  document.querySelector("main").hidden = false;
  responsesDue = true;
  showLink("live");
}

async function loadResponses() {
  responsesDue = false;
  try {
    const { responses } = await request("responses");
    for (const card of cards.values()) card.response.use(responses);
  } catch {
    responsesDue = true; // asked for again with the next message
  }
}

function addEvents(events) {
  const list = byId("events");
  for (const event of events) {
    const time = new Date(event.time_s * 1000).toTimeString().slice(0, 8);
    const radio = cards.size > 1 ? [element("b", "", event.radio), " "] : [];
    list.prepend(element("li", "", element("time", "", time), " ", ...radio, event.text));
  }
  while (list.children.length > MAX_EVENTS) list.lastChild.remove();
}

function askToken(refused) {
  showLink("locked");
  const refusal = byId("token-refusal");
  refusal.textContent = refused ? WRONG_TOKEN : "";
  byId("token").focus();
  byId("token").select();
  return new Promise((given) => {
    window.onhashchange = () => given(recallToken());
    byId("token-form").onsubmit = (event) => {
      event.preventDefault();
      if (useToken(byId("token").value)) given();
      else refusal.textContent = WRONG_TOKEN;
    };
  });
}

setInterval(() => {
  if (document.body.dataset.link === "live") shownS = performance.now() / 1000 + clockOffsetS;
  if (!document.hidden) for (const card of cards.values()) card.timeline.draw(shownS);
}, SCROLL_MS);

recallToken();
follow({ onMessage, askToken, onLost: (refusal) => showLink("lost", refusal || LOST) });
