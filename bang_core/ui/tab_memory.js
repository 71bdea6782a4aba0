// Session storage belongs to one tab and outlives a reload. It holds a random ticket, and never any data.

const NAME = "bang-ticket";

export default function ({ data, setStateValue }) {
  let earlier = null;
  try {
    earlier = sessionStorage.getItem(NAME);
    if (data.ticket) sessionStorage.setItem(NAME, data.ticket);
    else if (data.settled) sessionStorage.removeItem(NAME);
  } catch {
    // With storage switched off, a reload starts afresh.
  }
  if (!data.settled && (data.waiting || earlier)) setStateValue("answer", { earlier });
}
