// An open graph: the canvas or the text, its faults, and the panel for whatever is selected.

import { ReactFlowProvider, html, useMemo, useRef } from "../libraries/bundle.js";
import { Notice, counted } from "../widgets.js";
import { Canvas } from "./canvas.js";
import { plainName } from "./choosers.js";
import { isEdgeOfGraph, wireId } from "./layout.js";
import { LinkPanel } from "./link_panel.js";
import { NodePanel } from "./node_panel.js";

/** Gives a function from a node's name to its share of the run's time. A part has that of all within it. */
export function useShares(job, prefix) {
  return useMemo(() => {
    const times = Object.entries(job?.busy ?? {});
    const sum = (entries) => entries.reduce((total, [, seconds]) => total + seconds, 0);
    return (node) => {
      const own = times.filter(([name]) => `${name}.`.startsWith(`${prefix}${node}.`));
      return own.length ? sum(own) / (sum(times) || 1) : undefined;
    };
  }, [job?.busy, prefix]);
}

/** The edit that removes what is selected, if it can be removed. */
export function removal(sheet, { node, wire }) {
  const link = sheet.wires.find((each) => wireId(each) === wire);
  if (link)
    return (
      ![link.start, link.end].some(([name]) => isEdgeOfGraph(name)) && {
        do: "unlink",
        start: link.start,
        end: link.end,
      }
    );
  return Object.hasOwn(sheet.boxes, node) && !isEdgeOfGraph(node) && { do: "remove", node };
}

function Trail({ source, prefix, sheet, onGo, onOpenFile }) {
  const names = prefix.split(".").slice(0, -1);
  const step = (name, depth) => html`
    <li key=${depth}>
      <button
        type="button"
        className="link"
        disabled=${depth === names.length}
        onClick=${() =>
          onGo({
            prefix: names
              .slice(0, depth)
              .map((each) => `${each}.`)
              .join(""),
          })}
      >
        ${name}
      </button>
    </li>
  `;
  return html`
    <nav className="trail row" aria-label="Parts">
      <ol className="grow">
        ${[plainName(source), ...names].map(step)}
      </ol>
      ${
        sheet.source
          ? html`
              <button type="button" onClick=${() => onOpenFile(sheet.source)}>Edit ${plainName(sheet.source)}</button>
            `
          : html`
              <span className="muted small">Save the graph to edit this part.</span>
            `
      }
    </nav>
  `;
}

/** The lines that have faults are marked beside their numbers. */
function Text({ draft, faults, onType }) {
  const gutter = useRef();
  const faulty = new Set(faults.map(({ place }) => place));
  const mark = (_, k) => (faulty.has(`${plainName(draft.source)}:${k + 1}`) ? "● " : "") + (k + 1);
  return html`
    <div className="yaml">
      <pre ref=${gutter} aria-hidden="true">${draft.text.split("\n").map(mark).join("\n")}</pre>
      <textarea
        aria-label="The graph's YAML"
        spellCheck="false"
        wrap="off"
        value=${draft.text}
        onChange=${({ target }) => onType(target.value)}
        onScroll=${({ target }) => (gutter.current.scrollTop = target.scrollTop)}
      />
    </div>
  `;
}

function FaultList({ faults, onGo }) {
  const go = (where) =>
    onGo({ prefix: where.prefix, selection: where.node ? { node: where.node } : { wire: wireId(where) } });
  return html`
    <section className="faults ${faults.length ? "some" : ""}" aria-label="Faults">
      <p role="status">${faults.length ? counted(faults.length, "fault") : "No faults"}</p>
      <ul>
        ${faults.map(
          ({ place, message, where }, k) => html`
            <li key=${k}>
              <button type="button" className="link" disabled=${!where} onClick=${() => go(where)}>
                <span className="muted">${place}</span>${" "}
                ${message}
              </button>
            </li>
          `,
        )}
      </ul>
    </section>
  `;
}

/** `place` is {prefix, selection}: the part that is shown, and what is selected in it. Parts are only looked at. */
export function Workbench({
  draft,
  review,
  catalogue,
  place,
  onGo,
  showText,
  canvasKey,
  job,
  shareOf,
  edit,
  onType,
  onOpenFile,
  above,
  children,
}) {
  const { prefix, selection } = place;
  const sheet = review.sheets[prefix];
  const select = (selection) => onGo({ prefix, selection });
  const partOf = (node) => review.sheets[`${prefix}${node}.`];
  const open = (node) => partOf(node) && onGo({ prefix: `${prefix}${node}.` });
  const fits = (output, input) => catalogue.fits[output.type]?.includes(input.type) ?? false;
  const ownEdit = prefix ? undefined : edit;
  const unwanted = sheet && ownEdit && removal(sheet, selection);
  const onRemove = unwanted && (() => edit(unwanted));
  const rename = async (name) => (await edit({ do: "rename", node: selection.node, name })) && select({ node: name });

  const box = sheet && Object.hasOwn(sheet.boxes, selection.node) && sheet.boxes[selection.node];
  const wire = sheet?.wires.find((each) => wireId(each) === selection.wire);
  const output = wire && sheet.boxes[wire.start[0]].outputs.find((each) => each.name === wire.start[1]).stream;
  return html`
    <div className="workbench">
      <div className="stage">
        ${
          prefix &&
          !showText &&
          html`
            <${Trail} source=${draft.source} ...${{ prefix, sheet, onGo, onOpenFile }} />
          `
        }
        ${
          !sheet &&
          html`
            <${Notice} tone="warning">This text cannot be drawn until its fault is mended.<//>
          `
        }
        ${
          showText || !sheet
            ? html`
                <${Text} draft=${draft} faults=${review.faults} onType=${onType} />
              `
            : html`
                <${ReactFlowProvider} key="${canvasKey} ${prefix}">
                  <${Canvas}
                    ...${{ sheet, selection, shareOf, fits }}
                    isPart=${(node) => Boolean(partOf(node))}
                    onSelect=${select}
                    onOpen=${open}
                    onLink=${ownEdit && ((start, end) => edit({ do: "link", start, end }))}
                  />
                <//>
              `
        }
        <${FaultList} faults=${review.faults} onGo=${onGo} />
      </div>
      <aside aria-label="Details">
        ${above}
        ${
          (box || wire) &&
          html`
            <button type="button" className="link back" onClick=${() => select({})}>← The whole graph</button>
          `
        }
        ${
          box
            ? html`
                <${NodePanel}
                  key=${prefix + box.name}
                  ...${{ sheet, box, catalogue, fits, onRemove }}
                  part=${partOf(box.name)}
                  edit=${ownEdit}
                  onRename=${rename}
                  onOpen=${() => open(box.name)}
                />
              `
            : wire
              ? html`
                  <${LinkPanel}
                    key=${prefix + selection.wire}
                    ...${{ wire, output, onRemove }}
                    job=${job?.streams && job}
                  />
                `
              : children
        }
      </aside>
    </div>
  `;
}
