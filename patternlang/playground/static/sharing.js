// The small dialogs by which a spec comes and goes: Open and Share.

import { ON_THE_SITE } from "./api.js";
import { $, choice, el, prose, row, sheet } from "./dom.js";
import { preference } from "./drafts.js";
import { fragmentFor } from "./links.js";

const OWN_ADDRESS = new URL(".", location.href).href;

const labelled = (label, field) => el("label", {}, label, field);

/** Offers to open a file, or a link that is pasted in. */
export function opening(openLink) {
  const field = el("input", { type: "text", placeholder: "https://…#spec=…", spellcheck: false });
  const follow = choice({}, () => openLink(field.value), "Open the link");
  field.onkeydown = (event) => {
    if (event.key !== "Enter") return;
    // The key would otherwise press the button that gets the focus back.
    event.preventDefault();
    follow.click();
  };
  sheet("Open", [
    el("p", {}, "A spec, a picture that carries one, or a picture or table for a spec to load."),
    row(choice({ className: "strong", autofocus: true }, () => $("file").click(), "Choose a file…")),
    row(labelled("Or a link, from any playground", field), follow),
  ], { small: true });
}

/** Returns the address of a site's page as it was typed, made whole, or null if it is none. */
function siteAddress(typed) {
  try {
    const address = new URL(/^[a-z]+:\/\//i.test(typed) ? typed : `https://${typed}`);
    const isWebPage = /^https?:$/.test(address.protocol) && !/\s/.test(typed);
    return isWebPage ? address.origin + address.pathname.replace(/(\/[^/.]+)$/, "$1/") : null;
  } catch {
    return null;
  }
}

/** Shows and copies a link to a document, at the site that the user has named. */
export async function share(doc) {
  const fragment = await fragmentFor(doc);
  const link = el("input", { type: "text", readOnly: true, autofocus: true, onfocus: () => link.select() });
  const site = el("input", { type: "text", inputMode: "url", spellcheck: false, value: preference("site") ?? "" });
  const remark = el("p", { role: "status" });
  site.placeholder = ON_THE_SITE ? OWN_ADDRESS : "https://example.org/patternlang/";

  async function copy() {
    const address = site.value.trim() && siteAddress(site.value.trim());
    link.value = (address || OWN_ADDRESS) + fragment;
    const isCopied = await navigator.clipboard?.writeText(link.value).then(() => true, () => false);
    const reach = address || ON_THE_SITE
      ? "Anyone who can reach the site can open it. Input files are not in it."
      : "It opens only with `patternlang playground LINK`. For a link that opens for anyone, give the address of a site that `make site` has built.";
    remark.replaceChildren(...prose(`${isCopied ? "Copied. " : ""}${reach}`));
  }

  site.onchange = () => {
    const typed = site.value.trim();
    const address = typed && siteAddress(typed);
    if (address === null) return remark.replaceChildren("That is not the address of a site. It should start with https://.");
    site.value = address;
    preference("site", address);
    return copy();
  };
  await copy();
  sheet("Share", [
    row(labelled("Link", link), el("button", { onclick: copy }, "Copy")),
    remark,
    row(labelled("The site's address, which this browser remembers", site)),
  ], { small: true });
}
