// The graph that is being edited: its text, its history, and the server's review of it.

import { useEffect, useRef, useState } from "../libraries/bundle.js";
import { post } from "../server.js";

const KEPT = "flowbss.graph"; // in this tab's storage, so that a reload loses no edit
const MOST_STEPS = 200;
const TYPING_PAUSE = 30; // milliseconds

function kept() {
  try {
    return JSON.parse(sessionStorage.getItem(KEPT)) ?? {};
  } catch {
    return {};
  }
}

/** Gives {draft, review, notes, saved, past, future, opening} and the actions, which run one after another. */
export function useDraft() {
  const [state, setState] = useState(() => ({ past: [], future: [], notes: [], opening: 0, ...kept() }));
  const now = useRef(state);
  const line = useRef(Promise.resolve());
  const typing = useRef();

  function change(changes) {
    setState((now.current = { ...now.current, ...changes }));
    try {
      sessionStorage.setItem(KEPT, JSON.stringify({ draft: now.current.draft, saved: now.current.saved }));
    } catch {
      // The storage is full or turned off. The page still asks before it is left.
    }
  }
  function inTurn(work) {
    const done = line.current.then(work);
    line.current = done.catch(() => {});
    return done;
  }
  /** Changes with the same `topic` in a row are undone together. */
  function remembered(text, topic) {
    const { draft, past, lastTopic } = now.current;
    if (text === draft.text) return {};
    return {
      past: topic && topic === lastTopic ? past : [...past.slice(-MOST_STEPS), draft.text],
      future: [],
      lastTopic: topic,
    };
  }
  async function check() {
    const { draft, review } = await post("graphs/check", now.current.draft);
    if (draft.text === now.current.draft.text) change({ review });
  }
  const travel = (from, to) => () =>
    inTurn(() => {
      const { draft, [from]: texts, [to]: others } = now.current;
      if (!texts.length) return;
      change({
        draft: { ...draft, text: texts.at(-1) },
        [from]: texts.slice(0, -1),
        [to]: [...others, draft.text],
        lastTopic: null,
        notes: [],
      });
      return check();
    });

  useEffect(() => void (state.draft && inTurn(check).catch(() => change({ draft: undefined }))), []);
  const dirty = Boolean(state.draft) && state.draft.text !== state.saved;
  useEffect(() => void (onbeforeunload = dirty ? (event) => event.preventDefault() : null), [dirty]);

  const actions = {
    open: (source, bypass = []) =>
      inTurn(async () => {
        const answer = await post("graphs/open", { source, bypass });
        change({
          ...answer,
          saved: answer.draft.text,
          past: [],
          future: [],
          lastTopic: null,
          opening: now.current.opening + 1,
        });
      }),
    /** Gives the new review. */
    edit: (edit, topic) =>
      inTurn(async () => {
        const answer = await post("graphs/edit", { draft: now.current.draft, edit });
        change({ ...answer, ...remembered(answer.draft.text, topic) });
        return answer.review;
      }),
    type(text) {
      change({ draft: { ...now.current.draft, text }, ...remembered(text, "text") });
      clearTimeout(typing.current);
      return new Promise((resolve) => (typing.current = setTimeout(() => resolve(inTurn(check)), TYPING_PAUSE)));
    },
    undo: travel("past", "future"),
    redo: travel("future", "past"),
    save: (name, consent = "") =>
      inTurn(async () => {
        const { draft, review } = await post("graphs/save", { draft: now.current.draft, name, consent });
        change({ draft: { ...draft, text: now.current.draft.text }, review, saved: draft.text });
      }),
    run: (asked) => inTurn(() => post("runs/graph", { draft: now.current.draft, ...asked })),
    dismissNotes: () => change({ notes: [] }),
  };
  return [{ ...state, dirty }, actions];
}
