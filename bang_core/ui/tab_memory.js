// Session storage belongs to one tab and outlives a reload. It holds a random ticket, and never any data.
// A duplicated tab's ticket begins with the same family name, by which it hears that it is to forget too.

const NAME = "bang-ticket";

function listening() {
  const channel = new BroadcastChannel("bang-forgotten");
  channel.onmessage = ({ data: family }) => {
    if (!sessionStorage.getItem(NAME)?.startsWith(`${family}.`)) return;
    sessionStorage.removeItem(NAME);
    location.reload();
  };
  return channel;
}

export default function ({ data, setStateValue }) {
  let earlier = null;
  try {
    earlier = sessionStorage.getItem(NAME);
    if (data.ticket) sessionStorage.setItem(NAME, data.ticket);
    else if (data.settled) sessionStorage.removeItem(NAME);
    window.bangTabs ??= listening();
    if (data.forgotten) window.bangTabs.postMessage(data.forgotten);
  } catch {
    // With storage switched off, a reload starts afresh.
  }
  if (data.reload) location.reload();
  if (!data.settled && (data.waiting || earlier)) setStateValue("answer", { earlier });
}
