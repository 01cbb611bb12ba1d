// The page's address, and the secret that it may have come with.

const SECRET_KEY = `ttyflow secret ${location.pathname}`;

/** The query that the server is sent. Unlike `location.search`, it has the secret. */
const QUERY = hideSecret();

/**
 * Moves the parameter `secret` from the address bar, where onlookers and a shared screen show it, to
 * the tab's storage, where a reload finds it. Returns the query with the secret.
 */
function hideSecret() {
  const fields = location.search.slice(1).split("&").filter(Boolean);
  const given = fields.find((field) => field.startsWith("secret="));
  const others = fields.filter((field) => !field.startsWith("secret="));
  if (given && withStorage(() => sessionStorage.setItem(SECRET_KEY, given)) !== null) {
    const address = new URL(document.URL);
    address.search = others.join("&");
    history.replaceState(history.state, "", address);
  }
  const secret = given ?? withStorage(() => sessionStorage.getItem(SECRET_KEY));
  return secret ? `?${[...others, secret].join("&")}` : location.search;
}

/** A secret that has been refused must not be tried again, since the page may need none. */
function forgetSecret() {
  withStorage(() => sessionStorage.removeItem(SECRET_KEY));
}
