// The nodes and links of one graph file, on React Flow's canvas.

import { Background, BaseEdge, Controls, Handle, ReactFlow } from "../libraries/bundle.js";
import {
  html,
  useEffect,
  useMemo,
  useRef,
  useState,
  useReactFlow,
  useUpdateNodeInternals,
} from "../libraries/bundle.js";
import { curve, freePlace, isEdgeOfGraph, labelled, layOut, sizeOf, wireId } from "./layout.js";

const LEAST_FIRST_ZOOM = 0.8; // a taller graph starts at its top, and is scrolled
const MARGIN = 28; // pixels

const handleId = (port) => `port ${port}`; // a faulty link may name none
const portOf = (handle) => handle.slice("port ".length);
const COLOURS = { Sample: 1, Spectrum: 2, Steered: 2, Talker: 3, Source: 3, Direction: 4, Vote: 4 }; // by format
/** By the first of these ports that takes only one type. */
function tint(...sockets) {
  const type = sockets.map((socket) => socket.type.replace("Format", "")).find(Boolean);
  return type ? `colour-${COLOURS[type] ?? 0}` : "mixture";
}
export const percent = (share) => (share < 0.005 ? "<1 %" : `${Math.round(100 * share)} %`);

function Sockets({ box, sockets, side }) {
  return html`
    <div className="sockets on-${side}">
      ${sockets.map(
        (socket) => html`
          <span key=${socket.name} className="${tint(socket)} ${socket.optional ? "optional" : ""}">
            <${Handle}
              id=${handleId(socket.name)}
              type=${side === "top" ? "target" : "source"}
              position=${side}
              isConnectable=${Boolean(socket.type) && !isEdgeOfGraph(box.name)}
              title="${socket.name}: ${socket.kind}${socket.optional ? ", optional" : ""}"
            />
            ${labelled(box, sockets) && socket.name}
          </span>
        `,
      )}
    </div>
  `;
}

function Box({ id, data: { box, share, isPart } }) {
  const update = useUpdateNodeInternals();
  useEffect(() => update(id), [[...box.inputs, ...box.outputs].map((each) => each.name).join()]);
  return html`
    <div
      className="box ${isPart ? "part" : ""} ${isEdgeOfGraph(id) ? "edge-of-graph" : ""} ${box.faults.length ? "faulty" : ""}"
      title=${box.faults.join("\n") || undefined}
    >
      <${Sockets} box=${box} sockets=${box.inputs} side="top" />
      <div className="label">
        <b>${isEdgeOfGraph(id) ? id.slice(1, -1) : id}</b>
        ${
          share !== undefined &&
          html`
            <span className="share">${percent(share)}</span>
          `
        }
        <span className="type">${box.type}</span>
      </div>
      <${Sockets} box=${box} sockets=${box.outputs} side="bottom" />
      ${
        share !== undefined &&
        html`
          <span className="heat" style=${{ opacity: Math.sqrt(share) }} />
        `
      }
      ${
        box.faults.length > 0 &&
        html`
          <span className="badge">${box.faults.length}</span>
        `
      }
    </div>
  `;
}

function Wire({ sourceX, sourceY, targetX, targetY, data: { route, faults } }) {
  const between = route.filter(({ y }) => y > sourceY && y < targetY);
  const middle = between[between.length >> 1] ?? { x: (sourceX + targetX) / 2, y: (sourceY + targetY) / 2 };
  return html`
    <${BaseEdge} path=${curve([{ x: sourceX, y: sourceY }, ...between, { x: targetX, y: targetY }])} />
    ${
      faults.length > 0 &&
      html`
        <g className="alarm-mark" transform="translate(${middle.x} ${middle.y})">
          <title>${faults.join("\n")}</title>
          <circle r="8" />
          <text>!</text>
        </g>
      `
    }
  `;
}

const NODE_TYPES = { box: Box };
const EDGE_TYPES = { wire: Wire };

/** `selection` is {node} or {wire}. A node keeps its place through edits, until the canvas is made anew. */
export function Canvas({ sheet, selection, onSelect, shareOf, isPart, fits, onOpen, onLink }) {
  const flow = useReactFlow();
  const frame = useRef();
  const [first] = useState(() => layOut(sheet));
  const [moved, setMoved] = useState(new Map());
  const places = useRef(new Map(first.places)).current;
  const shown = useRef([]);

  const nodes = useMemo(() => {
    const boxes = Object.values(sheet.boxes);
    const gone = shown.current.filter(({ id }) => !Object.hasOwn(sheet.boxes, id));
    const made = [];
    for (const box of boxes.toSorted((a, b) => places.has(b.name) - places.has(a.name))) {
      const size = sizeOf(box);
      if (!places.has(box.name)) {
        const { left, top, width, height } = frame.current.getBoundingClientRect();
        const middle = flow.screenToFlowPosition({ x: left + width / 2, y: top + height / 2 });
        places.set(box.name, gone.pop()?.position ?? freePlace(middle, size, made)); // a renamed one stays put
      }
      const data = { box, share: shareOf(box.name), isPart: isPart(box.name) };
      const ariaLabel = [box.name, box.type, ...box.faults].join(", ");
      const position = moved.get(box.name) ?? places.get(box.name);
      made.push({
        id: box.name,
        type: "box",
        position,
        ...size,
        measured: size,
        data,
        ariaLabel,
        selected: selection.node === box.name,
      });
    }
    return (shown.current = made);
  }, [sheet, moved, selection, shareOf]);

  const socket = (node, side, port) => sheet.boxes[node][side].find((each) => each.name === port);
  const edges = useMemo(
    () =>
      [...new Map(sheet.wires.map((wire) => [wireId(wire), wire]))].map(([id, { start, end, faults }]) => ({
        id,
        type: "wire",
        source: start[0],
        sourceHandle: handleId(start[1]),
        target: end[0],
        targetHandle: handleId(end[1]),
        className: faults.length
          ? "faulty"
          : tint(socket(start[0], "outputs", start[1]), socket(end[0], "inputs", end[1])),
        selected: selection.wire === id,
        ariaLabel: [`Link ${id}`, ...faults].join(", "),
        data: { faults, route: (!moved.has(start[0]) && !moved.has(end[0]) && first.routes.get(id)) || [] },
      })),
    [sheet, moved, selection],
  );

  function showTop() {
    const { x, y, width, height } = flow.getNodesBounds(nodes);
    const { clientWidth, clientHeight } = frame.current;
    const across = (clientWidth - 2 * MARGIN) / width;
    const zoom = Math.min(1.1, across, Math.max(LEAST_FIRST_ZOOM, (clientHeight - 2 * MARGIN) / height));
    const top = Math.max(MARGIN, (clientHeight - zoom * height) / 2);
    if (nodes.length) flow.setViewport({ zoom, x: (clientWidth - zoom * width) / 2 - zoom * x, y: top - zoom * y });
  }
  const refit = useRef();
  refit.current = showTop;
  useEffect(() => {
    const element = frame.current;
    let width = element.clientWidth;
    const observer = new ResizeObserver(() => {
      if (element.clientWidth && Math.abs(element.clientWidth - width) > MARGIN) refit.current();
      width = element.clientWidth || width; // it is 0 while another view is shown
    });
    observer.observe(element);
    return () => observer.disconnect();
  }, []);

  const selecting = (kind) => (changes) => {
    const chosen = changes.getByType("select").find((change) => change.selected);
    if (chosen) onSelect({ [kind]: chosen.id });
  };
  function onNodesChange(changes) {
    selecting("node")(changes);
    const moves = changes.getByType("position").filter((change) => change.position);
    if (moves.length) setMoved((moved) => new Map([...moved, ...moves.map(({ id, position }) => [id, position])]));
  }
  const endsOf = (link) => [
    [link.source, portOf(link.sourceHandle)],
    [link.target, portOf(link.targetHandle)],
  ];
  function isValid(link) {
    const [start, end] = endsOf(link);
    return start[0] !== end[0] && fits(socket(start[0], "outputs", start[1]), socket(end[0], "inputs", end[1]));
  }
  return html`
    <div className="canvas ${onLink ? "" : "locked"}" ref=${frame}>
      <${ReactFlow}
        nodes=${nodes}
        edges=${edges}
        nodeTypes=${NODE_TYPES}
        edgeTypes=${EDGE_TYPES}
        onInit=${showTop}
        onNodesChange=${onNodesChange}
        onEdgesChange=${selecting("wire")}
        onPaneClick=${() => onSelect({})}
        onNodeDoubleClick=${(_, node) => onOpen(node.id)}
        isValidConnection=${isValid}
        onConnect=${(link) => onLink?.(...endsOf(link))}
        deleteKeyCode=${null}
        selectionKeyCode=${null}
        multiSelectionKeyCode=${null}
        panActivationKeyCode=${null}
        panOnScroll
        zoomOnDoubleClick=${false}
        minZoom=${0.15}
        connectionRadius=${28}
      >
        <${Background} gap=${20} />
        <${Controls} showInteractive=${false} />
      <//>
    </div>
  `;
}
