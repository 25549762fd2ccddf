// The link to the service: requests, the token, and a WebSocket that comes back by itself.

const SILENCE_MS = 3000; // the service sends something every second
const RETRY_MS = 1000;
const REQUEST_MS = 20000;
const TOKEN_KEY = "nbpf-token";
const TOKEN_SHAPE = /^[\w.~-]{1,200}$/; // anything else cannot travel in a header

let token = "";

export function useToken(typed) {
  if (!TOKEN_SHAPE.test(typed.trim())) return false;
  token = typed.trim();
  try {
    localStorage.setItem(TOKEN_KEY, token);
  } catch {
    // Storage is blocked: the token lasts as long as the page.
  }
  return true;
}

export function recallToken() {
  const given = new URLSearchParams(location.hash.slice(1)).get("token");
  if (given !== null) {
    history.replaceState(null, "", location.pathname);
    if (useToken(given)) return;
  }
  try {
    useToken(localStorage.getItem(TOKEN_KEY) ?? "");
  } catch {
    // As above.
  }
}

// Resolves to the reply, or throws an Error whose message is for the operator.
export async function request(route, body, timeoutMs = REQUEST_MS) {
  let reply, answer;
  try {
    reply = await fetch(`api/${route}`, {
      method: body ? "POST" : "GET",
      body: body && JSON.stringify(body),
      headers: token ? { Authorization: `Bearer ${token}` } : {},
      signal: AbortSignal.timeout(timeoutMs),
      cache: "no-store",
      keepalive: Boolean(body), // so that a key is released even as the page closes
    });
    answer = await reply.json();
  } catch {
    throw new Error("No answer from nbpf: look at the display before you try again.");
  }
  if (reply.ok) return answer;
  throw Object.assign(new Error(`Refused: ${answer.message}`), { status: reply.status, answer });
}

// Runs for ever. `askToken(refused)` resolves when there is a new token to try.
export async function follow({ onMessage, onLost, askToken }) {
  for (;;) {
    try {
      await request("radios", undefined, SILENCE_MS); // a WebSocket cannot tell why it was refused
      await listen(onMessage);
      onLost("");
    } catch (error) {
      if (error.status === 401) {
        await askToken(token !== "");
        continue;
      }
      onLost(error.status ? error.message : "");
    }
    await new Promise((resume) => setTimeout(resume, RETRY_MS));
  }
}

function listen(onMessage) {
  const url = new URL("api/live", location.href);
  url.protocol = url.protocol.replace("http", "ws");
  const socket = new WebSocket(url, token ? ["nbpf", `token.${token}`] : []);
  return new Promise((ended) => {
    // A half-open link never answers a close, so do not wait for one.
    const giveUp = () => {
      clearTimeout(watchdog);
      socket.onmessage = socket.onclose = null;
      socket.close();
      ended();
    };
    let watchdog = setTimeout(giveUp, SILENCE_MS);
    socket.onclose = giveUp;
    socket.onmessage = ({ data }) => {
      onMessage(JSON.parse(data));
      clearTimeout(watchdog);
      watchdog = setTimeout(giveUp, SILENCE_MS);
    };
  });
}
