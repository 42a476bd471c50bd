// Talking to the server. `routes.rs` lists the actions.

const token = new URLSearchParams(location.search).get("token");

export class Refusal extends Error {
  constructor(problems) {
    super(problems[0].message);
    this.problems = problems;
  }
}

export async function ask(action, request = {}) {
  const options = { method: "POST", headers: { "X-Gul-Token": token }, body: JSON.stringify(request) };
  const response = await fetch(`/api/${action}`, options).catch(() => {
    throw new Refusal([{ message: "The studio does not answer. Is `gul studio` still running?" }]);
  });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(answer.problems);
  return answer;
}

/** Makes an `ask` that answers null once it has been called again, as answers can overtake each other. */
export function latestOnly() {
  let calls = 0;
  return async (action, request) => {
    const call = ++calls;
    const answer = await ask(action, request);
    return call === calls ? answer : null;
  };
}
