// Call the JSON API. A refusal becomes an Error with the server's own message.
export async function call(method, path, body) {
  const response = await fetch(new URL(`../../api/v1${path}`, import.meta.url), {
    method,
    headers: { "Content-Type": "application/json" },
    body: body === undefined ? undefined : JSON.stringify(body),
  });
  const data = await response.json();
  if (!response.ok) throw Object.assign(new Error(data.error.message), { status: response.status });
  return data;
}
