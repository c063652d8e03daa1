// How a page asks the server. It runs first, so that the page's content is on its way while the libraries load.
window.atlas ??= {};

atlas.root = () => document.documentElement.dataset.root;

atlas.SignedOut = class extends Error {
  message = "Your sign-in has expired. Reload this page to sign in again; your values are kept.";
};

// We never redirect or ask for a password, so such an answer is a proxy's, which wants the user to sign in.
atlas.fetch = async (address, options = {}) => {
  const response = await fetch(address, { ...options, redirect: "manual" });
  const isPage = response.ok && response.headers.get("Content-Type")?.includes("html") && !address.includes(".html?");
  if (response.type === "opaqueredirect" || [401, 403, 407].includes(response.status) || isPage)
    throw new atlas.SignedOut();
  return response;
};

// The same request that Dash's renderer would make for a channel's callback. Going through the renderer adds about
// 50 ms to every step of a drag, and it does not say when a request has failed.
atlas.post = async (channel, value, signal) => {
  const [input, output] = [`${channel}-request`, `${channel}-reply`];
  const response = await atlas.fetch(`${atlas.root()}_dash-update-component${value.table ? "?table" : ""}`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    signal,
    body: JSON.stringify({
      output: `${output}.data`,
      outputs: { id: output, property: "data" },
      inputs: [{ id: input, property: "data", value }],
      changedPropIds: [`${input}.data`],
    }),
  });
  // Sending the same again would not help.
  if (response.status === 413) return { failed: "The boxes hold too much text." };
  return (await response.json()).response[output].data;
};

atlas.early = (() => {
  const page = decodeURIComponent(location.pathname.slice(atlas.root().length))
    .replace(/[.,;:!/)\]>"' ]+$/, "")
    .toLowerCase();
  const query = location.search.slice(1);
  const reply = atlas.post("page", { page, query });
  reply.catch(() => "the page's own channel then asks again");
  return { page, query, reply };
})();
