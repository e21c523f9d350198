// Call the JSON API with data or a FormData. A refusal becomes an Error with the server's own message.
export async function call(method, path, body) {
  const headers = { "X-CSRFToken": document.querySelector("meta[name=csrf-token]")?.content ?? "" };
  if (!(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  const response = await fetch(new URL(`../../api/v1${path}`, import.meta.url), { method, headers, body });
  // A proxy in front of the server may refuse in HTML.
  const data = await response.json().catch(() => undefined);
  if (response.ok && data !== undefined) return data;
  const message = data?.error?.message ?? `The server's answer cannot be read (HTTP ${response.status}).`;
  throw Object.assign(new Error(message), { status: response.status });
}
