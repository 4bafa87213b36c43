// The view Graph: its toolbar, its keys and its dialogs, around the workbench.

import { html, useEffect, useState } from "../libraries/bundle.js";
import { isRunning, useAnswer } from "../server.js";
import { IconButton, Notice, Progress, isTyping, useAttempt, useKeys } from "../widgets.js";
import { Opener, Palette, SHIPPED, Saver, plainName } from "./choosers.js";
import { useDraft } from "./draft.js";
import { RunPanel } from "./run_panel.js";
import { Workbench, removal, useShares } from "./workbench.js";

const FIRST = `${SHIPPED}isolate.yaml`;
const NOTHING = {};

export function Editor({ active, job, folder, dropped, onSaved }) {
  const { value: catalogue, error } = useAnswer("graphs");
  const [{ draft, review, notes, dirty, past, future, opening }, actions] = useDraft();
  const [trouble, attempt] = useAttempt();
  const [dialog, setDialog] = useState(NOTHING);
  const [wantedPlace, setPlace] = useState(NOTHING);
  const [showText, setShowText] = useState(false);
  const [tidyings, setTidyings] = useState(0);
  const [typed, setTyped] = useState({ args: {}, streams_from: 0 });

  const sheets = review?.sheets ?? {};
  const place = Object.hasOwn(sheets, wantedPlace.prefix)
    ? { selection: NOTHING, ...wantedPlace }
    : { prefix: "", selection: NOTHING };
  const ownJob = job && job.digest === review?.digest ? job : undefined;
  const shareOf = useShares(ownJob, place.prefix);
  const args = sheets[""]?.args ?? [];
  const asked = { ...typed, args: Object.fromEntries(args.map(({ name }) => [name, typed.args[name] ?? ""])) };

  const close = () => setDialog(NOTHING);
  const edit = (change, topic) => attempt(() => actions.edit(change, topic));
  const openFile = (source) =>
    dirty
      ? setDialog({ open: { source } })
      : actions.open(source).catch(({ message }) => setDialog({ open: { source, error: message } }));
  useEffect(() => void (draft || dropped || attempt(() => actions.open(FIRST))), [draft]);
  useEffect(() => void (dropped && openFile(dropped.path)), [dropped]);
  useEffect(() => setPlace(NOTHING), [opening]);

  const saveAs = (name, consent) => actions.save(name, consent).then(onSaved);
  function save() {
    if (!draft.stamp || draft.source.startsWith(SHIPPED)) return setDialog({ save: {} });
    attempt(() =>
      saveAs(draft.source).catch((conflict) =>
        conflict.stamp ? setDialog({ save: { conflict } }) : Promise.reject(conflict),
      ),
    );
  }
  async function add(type) {
    close();
    const after = await edit({ do: "add", type });
    const node = Object.keys(after?.sheets[""]?.boxes ?? {}).find(
      (name) => !sheets[""].boxes[name]?.type && after.sheets[""].boxes[name].type === type,
    );
    if (node) setPlace({ prefix: "", selection: { node } });
  }
  function run() {
    const missing = args.find(({ name, required }) => required && !asked.args[name]);
    if (missing || !place.selection.wire) setPlace({ prefix: place.prefix });
    attempt(() =>
      missing
        ? Promise.reject(new Error(`The graph needs its arg ${missing.name}. Give it below.`))
        : actions.run(asked),
    );
  }
  function remove() {
    const unwanted = !place.prefix && sheets[""] && removal(sheets[""], place.selection);
    if (unwanted) edit(unwanted);
  }
  const [undo, redo] = [actions.undo, actions.redo].map((action) => () => attempt(action));
  const pickNode = () => sheets[""] && setDialog({ add: true });
  useKeys(active && review, (event) => {
    const anywhere = { "ctrl s": save, "ctrl o": () => setDialog({ open: {} }), "ctrl enter": run };
    const elsewhere = {
      "ctrl z": event.shiftKey ? redo : undo,
      "ctrl y": redo,
      a: pickNode,
      delete: remove,
      backspace: remove,
      escape: () => setPlace({ prefix: place.prefix }),
    };
    const key = (event.ctrlKey || event.metaKey ? "ctrl " : "") + event.key?.toLowerCase();
    const action = anywhere[key] ?? (!isTyping(event) && elsewhere[key]);
    if (!action) return;
    event.preventDefault();
    action();
  });

  if (!catalogue)
    return (
      error &&
      html`
        <${Notice} tone="error">${error}<//>
      `
    );
  const opener =
    dialog.open &&
    html`
      <${Opener}
        ...${{ catalogue, dirty }}
        files=${folder.files}
        wanted=${dialog.open}
        onOpen=${actions.open}
        onClose=${() => (close(), draft || attempt(() => actions.open(FIRST)))}
      />
    `;
  if (!draft || !review)
    return html`
      <div className="column">${trouble}${opener}</div>
    `;
  const state = dirty
    ? "edited"
    : draft.source.startsWith(SHIPPED)
      ? "shipped"
      : draft.stamp
        ? "saved"
        : "not saved yet";
  const above = html`
    <div className="status">
      ${trouble}
      ${
        isRunning(job) &&
        html`
          <${Progress} job=${job} doing="Running" />
        `
      }
      ${
        notes.length > 0 &&
        html`
          <${Notice} tone="warning" onClose=${actions.dismissNotes}>${notes.join("\n")}<//>
        `
      }
    </div>
  `;
  return html`
    <div className="editor">
      <div className="toolbar row" role="toolbar" aria-label="Graph">
        <button type="button" onClick=${() => setDialog({ open: {} })} title="Ctrl+O">Open</button>
        <h1 className="grow">
          <bdi>${plainName(draft.source)}</bdi>${" "}
          <span className="tag ${dirty ? "edited" : ""}">${state}</span>
        </h1>
        <button type="button" onClick=${pickNode} disabled=${!sheets[""]} title="A">Add a node</button>
        <${IconButton} icon="undo" label="Undo" disabled=${!past.length} onClick=${undo} />
        <${IconButton} icon="redo" label="Redo" disabled=${!future.length} onClick=${redo} />
        <button
          type="button"
          onClick=${() => setTidyings(tidyings + 1)}
          disabled=${showText}
          title="Lay the nodes out afresh"
        >
          Tidy
        </button>
        <button type="button" className="toggle" aria-pressed=${showText} onClick=${() => setShowText(!showText)}>
          YAML
        </button>
        <button type="button" onClick=${save} title="Ctrl+S">Save</button>
        <button type="button" onClick=${() => setDialog({ save: {} })}>Save as</button>
        <button type="button" className="primary" onClick=${run} disabled=${isRunning(job)} title="Ctrl+Enter">
          Run
        </button>
      </div>
      <${Workbench}
        ...${{ draft, review, catalogue, place, showText, shareOf, edit, above }}
        job=${ownJob}
        canvasKey="${opening} ${tidyings}"
        onGo=${setPlace}
        onOpenFile=${openFile}
        onType=${(text) => (setShowText(true), attempt(() => actions.type(text)))}
      >
        <${RunPanel}
          ...${{ draft, asked, shareOf }}
          setAsked=${setTyped}
          top=${sheets[""]}
          sheet=${sheets[place.prefix]}
          files=${folder.files}
          job=${ownJob}
          onSelect=${(selection) => setPlace({ prefix: place.prefix, selection })}
          onRun=${run}
        />
      <//>
      ${opener}
      ${
        dialog.add &&
        html`
          <${Palette} catalogue=${catalogue} onAdd=${add} onClose=${close} />
        `
      }
      ${
        dialog.save &&
        html`
          <${Saver} draft=${draft} conflict=${dialog.save.conflict} onSave=${saveAs} onClose=${close} />
        `
      }
    </div>
  `;
}
