// Requests to the exchange, and their outcomes shown beside the control that made them.

const PATIENCE_MS = 15_000;

export class ApiError extends Error {
  /** `status` is 0 if nothing answered. */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export async function call(method, route, body, headers = {}) {
  let answer, text;
  try {
    answer = await fetch(route, {
      method,
      headers: body ? { ...headers, "Content-Type": "application/json" } : headers,
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    text = await answer.text();
  } catch {
    throw new ApiError(0, "the exchange does not answer");
  }
  const json = answer.headers.get("Content-Type")?.includes("json") ? JSON.parse(text) : null;
  if (!answer.ok) throw new ApiError(answer.status, json?.detail ?? `error ${answer.status}`);
  return json;
}

/** Runs `work`, and shows what it returns, or why it failed. */
export async function attempt(output, work) {
  try {
    output.value = (await work()) ?? "";
    output.classList.remove("error");
  } catch (error) {
    output.value = error.message;
    output.classList.add("error");
  }
}

export function onSubmit(form, work) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    work();
  });
}
