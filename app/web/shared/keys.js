// The key that this tab sends. A new one replaces it only after the service has accepted it.

const STORED = "apnp-key";
const part = (id) => document.getElementById(id);
let asking = null;

export const currentKey = () => sessionStorage.getItem(STORED);
export const keyHeaders = (key = currentKey()) => (key ? { Authorization: `Bearer ${key}` } : {});

/** Resolves to whether a key was accepted. With `toWrite`, one that may only read is turned down. */
export function askForKey(reason, toWrite = false) {
  asking ??= new Promise((resolve) => {
    const dialog = part("key-dialog");
    part("key-reason").textContent = reason;
    part("key-forget").hidden = !currentKey();
    dialog.returnValue = part("key").value = part("key-fault").textContent = "";
    part("key-form").onsubmit = (event) => {
      event.preventDefault();
      tryKey(part("key").value.trim(), toWrite);
    };
    part("key-cancel").onclick = () => dialog.close("");
    part("key-forget").onclick = () => {
      sessionStorage.removeItem(STORED);
      location.reload(); // nothing that the key showed stays on the screen
    };
    dialog.onclose = () => {
      asking = null;
      resolve(Boolean(dialog.returnValue));
    };
    dialog.showModal();
  });
  return asking;
}

/** Lets the header's button change or forget the key. */
export function offerKeyChange(onChange) {
  part("key-button").hidden = !currentKey();
  part("key-button").onclick = async () => {
    if (await askForKey("This tab has a key. Enter another, or forget it.")) onChange();
  };
}

async function tryKey(key, toWrite) {
  const fault = await faultOf(key, toWrite);
  if (!part("key-dialog").open) return;
  if (fault) {
    part("key-fault").textContent = currentKey() ? `${fault} Your earlier key is kept.` : fault;
    return part("key").select();
  }
  sessionStorage.setItem(STORED, key);
  part("key-button").hidden = false;
  part("key-dialog").close("accepted");
}

// Reads may be public, so only a write tests a key. No job has this id, and so the write changes nothing.
async function faultOf(key, toWrite) {
  const response = await fetch("v1/jobs/none", { method: "DELETE", headers: keyHeaders(key) }).catch(() => null);
  if (!response || response.status >= 500) return "The key could not be checked. Try again.";
  if (response.status === 401) return "That key is not known.";
  return response.status === 403 && toWrite ? "That key may only read." : null;
}
