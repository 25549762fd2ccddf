// A radio's state in the panel's words. The verdict, alarm, counts and warnings come worded from the service.

const CHOOSERS = {
  manual: "chosen by hand",
  host: "from the computer",
  cat: "from CAT",
  bcd: "from BCD band data",
  voltage: "from band voltage",
};

export function megahertz(freqHz) {
  return `${(freqHz / 1e6).toFixed(6).replace(/0{1,3}$/, "")} MHz`;
}

export function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

// The service words its remedies for a terminal, and here the button is nearer.
export function advice(text) {
  return sentence(text.replace("run `nbpf clear`", "press Clear"));
}

export function chooserWords({ source }) {
  return source ? (CHOOSERS[source] ?? `from ${source}`) : "no source";
}

export function pendingWords({ connected, state }) {
  if (!connected) return "No controller: the filter is not known";
  if (state.pending) {
    if (state.fault) return `→ ${state.pending} waits for Clear`;
    return state.keyed ? `→ ${state.pending} held until unkeyed` : `→ Switching to ${state.pending}`;
  }
  if (state.warnings?.includes("outputs_unknown")) return "The filter is not known";
  if (!state.band) return "No filter in circuit";
  const inCircuit = state.band === "bypass" ? "Unfiltered" : "In circuit";
  return state.rx_band ? `${inCircuit}; receive filter ${state.rx_band}` : inCircuit;
}

export function receiveWords({ tx_hz, rx_hz }) {
  return rx_hz && rx_hz !== tx_hz ? `RX ${megahertz(rx_hz)}` : "";
}

export function warningWords({ state, words, alarm, cross_band_split }) {
  const warnings = words.warnings.filter((text) => !alarm?.startsWith(text)).map(advice);
  if (cross_band_split) {
    const risk = state.rx_band ? "" : ", so it is behind the wrong filter";
    warnings.unshift(`Cross-band split: the receiver is on another band${risk}`);
  }
  if (state.band === "bypass") warnings.unshift("Bypass: no band-pass filter protects the receiver");
  if (state.choices?.length) warnings.push(`Choose ${state.choices.join(" or ")}`);
  return warnings;
}
