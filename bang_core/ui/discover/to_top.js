// A button far down the page changes the graph at its top, so go there each time that one is pressed.

export default function ({ parentElement, data }) {
  const changed = Number.isInteger(parentElement.edition) && parentElement.edition < data.edition;
  parentElement.edition = data.edition;
  if (changed) document.querySelector('[data-testid="stMain"]')?.scrollTo({ top: 0 });
}
