// Talking to the program. A refusal is thrown as an Error with the server's reason.

const patience = 30_000;

export async function request(path, options = {}) {
  const response = await fetch(`/api/${path}`, { ...options, signal: AbortSignal.timeout(patience) });
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({ error: response.statusText }));
  throw new Error(refusal.error);
}

export const get = async path => (await request(path)).json();

export const post = (path, body = {}) =>
  request(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
