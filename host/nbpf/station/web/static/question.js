// The dialog that asks before a risky step. The safe answer has the focus.

import { setText } from "./dom.js";

const dialog = document.getElementById("question");

export function ask({ title, risk, no, yes }, onYes) {
  const texts = { h2: title, p: risk, "[value=no]": no, "[value=yes]": yes };
  for (const [selector, text] of Object.entries(texts)) setText(dialog.querySelector(selector), text);
  dialog.querySelector("form").onsubmit = ({ submitter }) => {
    if (submitter.value === "yes") onYes();
  };
  dialog.showModal();
}

export function withdrawQuestion() {
  dialog.close();
}
